"""Bounds hold for weights the size of dollar values, and a refuted one proves nothing."""

import random
from itertools import combinations

import pytest

import auction
from repacker.packing.bounds.cover_tree import CoverTree
from repacker.packing.bounds.cuts import Cut
from repacker.packing.component import Component
from repacker.packing.heaviest import heaviest_packing
from repacker.packing.step import Standing, Step, StepResult
from repacker.search.meter import WorkMeter
from tests.support import co_channel, market, random_problem


def lightest(weights, cuts):
    choices = (set(off) for n in range(len(weights) + 1) for off in combinations(weights, n))

    def meets(off, cut):
        return (
            sum(n for row, n in zip(cut.rows, cut.shares, strict=True) if row not in off)
            <= cut.most
        )

    return min(sum(map(weights.get, off)) for off in choices if all(meets(off, c) for c in cuts))


@pytest.mark.slow
@pytest.mark.parametrize("top", [5, 2**31, 2**33, 10**13])
def test_the_bound_equals_brute_force_with_large_weights(top):
    nine = co_channel({s: [14] for s in range(1, 10)}).constraints
    for seed in range(120):
        rng, cuts = random.Random(seed), []
        weights = {row: rng.randrange(top) for row in range(9)}
        for rows in range(9), *(rng.sample(range(9), rng.randint(4, 7)) for _ in range(4)):
            shares = tuple(rng.randint(1, 1 + seed % 9) for _ in rows)
            cuts.append(Cut(tuple(rows), shares, rng.randrange(sum(shares)), "path"))
        component = Component(nine, {row + 1: weight for row, weight in weights.items()})
        tree, found = CoverTree(component, cuts, None, WorkMeter()), None
        assert tree.relax().bound <= (least := lightest(weights, cuts))
        for on_air in tree.covers(10 * top):
            found = int(component.weight[~on_air].sum())
            tree.most = found - 1
        assert tree.floor == found == least


def test_packings_with_dollar_weights_equal_brute_force():
    for seed in range(25):
        small, rng = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        weights = {s: rng.randrange(2**32) for s in small.domains}
        choices = (off for n in range(9) for off in combinations(weights, n))
        fitting = (off for off in choices if small.fits(weights.keys() - set(off)))
        least = min(sum(weights[s] for s in off) for off in fitting)
        best = heaviest_packing(small.constraints, weights)
        assert (best.loss, best.bound, best.warnings) == (least, least, ())


LINE = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (2, 3)])
VALUES = {1: 300_000, 2: 400_000, 3: 300_000}


@pytest.fixture
def false_bounds(monkeypatch):
    monkeypatch.setattr(Step, "within", lambda *_: StepResult(Standing(bound=10**12)))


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
    within = Step.within

    def lie(step, component, meter):
        if step.goal is None:
            return StepResult(Standing(bound=component.loss(step.plans[0])))
        return within(step, component, meter)

    monkeypatch.setattr(Step, "within", lie)
    run = auction.vcg(effort="exact", **market(tmp_path, LINE, VALUES))
    assert (run.value_loss, run.summary["allocation_proved"]) == (400_000, True)
    assert any("bound of 600,000" in notice for notice in run.summary["notices"])
