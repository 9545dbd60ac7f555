"""Bounds hold for weights the size of dollar values, and a refuted one proves nothing."""

import random
from itertools import combinations

import pytest

import auction
from repacker import Limit
from repacker.packing import master
from repacker.packing.cuts import Cut
from repacker.packing.heaviest import heaviest_packing
from repacker.solvers.meter import WorkMeter
from tests.support import co_channel, market, random_problem


def lightest(weights, cuts):
    choices = (set(off) for n in range(len(weights) + 1) for off in combinations(weights, n))
    allowed = (off for off in choices if all(len(set(c.rows) - off) <= c.most for c in cuts))
    return min(sum(weights[row] for row in off) for off in allowed)


@pytest.mark.parametrize("top", [2**31, 2**33, 10**13])
def test_the_bound_equals_brute_force_with_large_weights(top):
    for seed in range(120):
        dice = random.Random(seed)
        weights = {row: dice.randrange(top) for row in range(9)}
        groups = [range(9), *(dice.sample(range(9), dice.randint(4, 7)) for _ in range(4))]
        cuts = [Cut(tuple(sorted(rows)), dice.randint(1, len(rows) - 1)) for rows in groups]
        least = lightest(weights, cuts)
        for ceiling in (least + top // 2, 10 * top):
            found = master.solve_exactly(weights, cuts, ceiling, 5, WorkMeter(Limit("exact")))
            assert found.bound == sum(weights[row] for row in found.off) == least


def test_packings_with_dollar_weights_equal_brute_force():
    for seed in range(25):
        small, dice = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        weights = {s: dice.randrange(2**32) for s in small.domains}
        choices = (off for n in range(9) for off in combinations(weights, n))
        fitting = (off for off in choices if small.fits(weights.keys() - set(off)))
        least = min(sum(weights[s] for s in off) for off in fitting)
        best = heaviest_packing(small.constraints, weights)
        assert (best.loss, best.bound, best.warnings) == (least, least, ())


LINE = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (2, 3)])
VALUES = {1: 300_000, 2: 400_000, 3: 300_000}


@pytest.fixture(params=["above the plan", "above its own solution"])
def false_bounds(request, monkeypatch):
    def lie(weights, cuts, ceiling, *_):
        if request.param == "above the plan":
            return master.Proposal(None, ceiling + 1)
        return master.Proposal([], ceiling)

    monkeypatch.setattr(master, "solve_exactly", lie)


def test_vcg_discards_a_false_bound_and_says_so(false_bounds, tmp_path):
    run = auction.vcg(effort="exact", **market(tmp_path, LINE, VALUES))
    assert (run.summary["allocation_proved"], run.summary["optimal"]) == (False, False)
    assert run.summary["value_loss_bound"] < run.value_loss
    assert any("discarded a solver's bound" in notice for notice in run.summary["notices"])


def test_impairing_stations_are_not_proved_by_a_false_bound(false_bounds, tmp_path):
    run = auction.run(**market(tmp_path, LINE, dict.fromkeys(LINE.domains, 10**9)))
    assert not run.summary["impairing_proved"]
    assert any("discarded a solver's bound" in notice for notice in run.summary["notices"])


def test_a_bound_is_discarded_when_a_later_plan_refutes_it(monkeypatch, tmp_path):
    """The first plan keeps station 2 and is called optimal. Pricing station 1 finds a better."""
    monkeypatch.setattr(
        master, "solve_exactly", lambda w, c, ceiling, *_: master.Proposal(None, ceiling)
    )
    monkeypatch.setattr("repacker.packing.component.Component._explore", lambda *_: None)
    run = auction.vcg(effort="exact", **market(tmp_path, LINE, VALUES))
    assert (run.value_loss, run.summary["allocation_proved"]) == (400_000, False)
    assert any("bound of 600,000" in notice for notice in run.summary["notices"])
