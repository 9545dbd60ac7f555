import random
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import pytest
from ortools.sat.python import cp_model

import auction
from auction.fcc.vcg import mechanism
from repacker.packing import component, part, schedule
from repacker.packing.cp_sat import safe_solver
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.plans.annealer import Annealer
from repacker.packing.schedule import Schedule
from repacker.search.parameters import PACKING
from tests.support import Small, co_channel, market, random_problem

OPENING = 900_000


def least_loss(small, values, forced=()):
    free = [s for s in values if s not in forced]
    choices = (off for size in range(len(free) + 1) for off in combinations(free, size))
    fitting = (off for off in choices if small.fits(values.keys() - set(off)))
    return min((sum(values[s] for s in off) for off in fitting), default=None)


@pytest.mark.slow
def test_prices_equal_brute_force_and_intervals_hold_them(tmp_path):
    unproved = 0
    for seed in range(25):
        small, rng = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        values = {s: rng.randrange(1, 600_000) for s in small.domains}
        given, best = market(tmp_path, small, values), least_loss(small, values)
        due = {
            s: min(v + least_loss(small, values, [s]) - best, OPENING) for s, v in values.items()
        }
        exact = auction.vcg(effort="exact", **given)
        assert (exact.value_loss, exact.summary["optimal"]) == (best, True)
        assert exact.payments == {s: due[s] for s in exact.payments}
        for limit in ({"effort": "quick"}, {"time_limit": 0.001}):
            cut = auction.vcg(**limit, **given)
            low, high = cut.summary["cost_bounds"]
            assert cut.summary["value_loss_bound"] <= best <= cut.value_loss
            assert low <= exact.cost <= high
            assert not cut.summary["optimal"] or cut.payments == exact.payments
            for row in cut.stations.query("outcome == 'winner'").itertuples():
                assert row.payment_low <= due[row.facility_id] <= row.payment_high
            unproved += not cut.summary["optimal"]
    assert unproved > 5


@pytest.mark.slow
@pytest.mark.parametrize("too_large_for", ["a tree", "prices by the tree alone"])
def test_a_component_too_large_to_price_gets_true_intervals(tmp_path, monkeypatch, too_large_for):
    """The limits on a component's size are lowered below these markets' eight stations."""
    has_tree = too_large_for != "a tree"
    limits = replace(PACKING, most_for_tree=2)
    if has_tree:  # with short steps, so that each goal has turns of both annealing and proving
        limits = replace(PACKING, most_stations_for_tree_alone=2, step_work=10_000)
    for module in (component, part, schedule):
        monkeypatch.setattr(module, "PACKING", limits)
    anneal, annealed = Annealer.anneal, []
    monkeypatch.setattr(Annealer, "anneal", lambda *given: annealed.append(1) or anneal(*given))
    for seed in range(5):
        small, rng = random_problem(seed, 8, (14, 15, 16), 0.9), random.Random(seed)
        values = {s: rng.randrange(1, 600_000) for s in small.domains}
        best = least_loss(small, values)
        due = {
            s: min(v + least_loss(small, values, [s]) - best, OPENING) for s, v in values.items()
        }
        annealed.clear()
        run = auction.vcg(effort="quick", workers=1, **market(tmp_path, small, values))
        assert annealed
        assert small.lawful(run.plan)
        assert run.value_loss == best > 0
        assert run.payments == {s: due[s] for s in values if s not in run.plan}
        assert (run.summary["allocation_proved"], run.summary["optimal"]) == (has_tree, has_tree)
        assert run.summary["value_loss_bound"] == (best if has_tree else 0)
        for row in run.stations.query("outcome == 'winner'").itertuples():
            floor = due[row.facility_id] if has_tree else values[row.facility_id]
            assert row.payment_low == floor
            assert row.payment_high >= due[row.facility_id]


def test_a_station_that_could_never_be_packed_is_paid_its_opening_price(tmp_path):
    small = Small({1: [40], 2: [14], 3: [14]}, [((2, 14), (3, 14))])
    run = auction.vcg(**market(tmp_path, small, {1: 5, 2: 7, 3: 10**9}))
    assert (run.payments, run.summary["optimal"]) == ({1: OPENING, 2: OPENING}, True)


def test_vcg_falls_to_a_coalition_and_the_clock_does_not(tmp_path):
    """The outer stations lose honestly. Bidding nothing, each is paid the middle one's value."""
    line = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (2, 3)])
    truth = {1: 300, 2: 400, 3: 300}

    def gains(mechanism, bids):
        paid = mechanism(**market(tmp_path, line, bids)).payments
        return [paid[s] - truth[s] if s in paid else 0 for s in (1, 3)]

    lie = truth | {1: 1, 3: 1}
    assert (gains(auction.vcg, truth), gains(auction.vcg, lie)) == ([0, 0], [99, 99])

    def clock(**given):
        return auction.run(clock="continuous", **given)

    assert gains(clock, lie) == gains(clock, truth) == [100, 100]


@pytest.mark.slow
def test_stations_that_do_not_bid_stay_and_cap_the_prices(tmp_path):
    capped = 0
    for seed in range(25):
        small, rng = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        values = {s: rng.randrange(1, 1_200_000) for s in small.domains}
        run = auction.vcg(effort="exact", **market(tmp_path, small, values))
        values = {s: v for s, v in values.items() if v <= OPENING or s in run.plan}
        staying = [s for s, v in values.items() if v > OPENING]
        best = least_loss(small, values, staying)
        assert (run.value_loss, run.summary["cost_bounds"]) == (best, [run.cost] * 2)
        for s, paid in run.payments.items():
            kept = least_loss(small, values, [*staying, s])
            assert paid == (OPENING if kept is None else min(values[s] + kept - best, OPENING))
            capped += paid == OPENING
    assert capped > 5


def plain_least_loss(constraints, values, forced=None):
    """CP-SAT on placements, with one clause for each forbidden pair."""
    model = cp_model.CpModel()
    x = {(s, c): model.new_bool_var("") for s in values for c in constraints.channels(s)}
    off = {s: model.new_bool_var("") for s in values}
    for s in values:
        model.add_exactly_one([off[s], *(x[s, c] for c in constraints.channels(s))])
    ids, first = constraints.stations, constraints.first_channel
    for a, c, b, d in constraints.pairs().tolist():
        model.add_at_most_one(x[ids[a], c + first], x[ids[b], d + first])
    if forced:
        model.add(off[forced] == 0)
    model.minimize(sum(values[s] * off[s] for s in values))
    solver = safe_solver(8)
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_regions_of_new_york_equal_plain_cp_sat(new_york, seed, tmp_path):
    rng, band = random.Random(seed), range(14, 20)
    uhf = new_york.constraints.restrict(dict.fromkeys(new_york.constraints.stations, band))
    centre = rng.choice([s for s in uhf.stations if len(uhf.neighbours(s)) > 30])
    region = uhf.only([centre, *rng.sample(uhf.neighbours(centre), 17)])
    values = {s: rng.randrange(1, 300_000) for s in region.stations}
    given = market(tmp_path, SimpleNamespace(domains=values, constraints=region), values)
    best = plain_least_loss(region, values)
    exact = auction.vcg(max_channel=19, effort="exact", **given)
    assert exact.value_loss == best > 0
    for s, paid in exact.payments.items():
        kept = plain_least_loss(region, values, s)
        assert paid == (OPENING if kept is None else min(values[s] + kept - best, OPENING))
    low, high = auction.vcg(max_channel=19, effort="quick", **given).summary["cost_bounds"]
    assert low <= exact.cost <= high


@pytest.fixture
def line(tmp_path):
    """The middle one of three wins, at its neighbours' 600,000. Station 4 has no channel.

    The clock would buy stations 1, 3 and 4 instead.
    """
    small = co_channel({1: [14], 2: [14], 3: [14], 4: [40]}, [(1, 2), (2, 3)])
    return market(tmp_path, small, {1: 300_000, 2: 400_000, 3: 300_000, 4: 100_000})


def test_the_tables_of_a_proved_run(line):
    run = auction.vcg(**line, effort="exact")
    columns = ("status", "reason", "payment_low", "payment_high")
    assert [tuple(map(row.get, columns)) for row in run.rows["stations"]] == [
        ("exited", "kept on the air", None, None),
        ("provisional_winner", "proved", 600_000, 600_000),
        ("exited", "kept on the air", None, None),
        ("provisional_winner", "never fits", 900_000, 900_000),
    ]
    (stage,) = run.rows["stages"]
    assert (stage["rounds"], stage["winners"], stage["cost"]) == (0, 2, 1_500_000)
    due = {"stages": 1, "gap": 0, "allocation_proved": True, "impairing_proved": True}
    assert {key: run.summary[key] for key in due} == due
    assert run.evidence["proofs"] == []  # the clock's are not about these winners


def test_proved_prices_do_not_prove_the_allocation(line, monkeypatch):
    best = PackingProblem.best
    monkeypatch.setattr(PackingProblem, "best", lambda self: replace(best(self), bound=400_000))
    summary = auction.vcg(**line, effort="exact").summary
    assert (summary["value_loss"], summary["value_loss_bound"]) == (500_000, 400_000)
    assert (summary["gap"], summary["allocation_proved"], summary["optimal"]) == (0.2, False, False)


def test_with_nothing_lost_there_is_no_gap(tmp_path):
    assert auction.vcg(**market(tmp_path, co_channel({1: [14]}), {1: 5})).summary["gap"] == 0


def test_a_search_that_takes_no_step_has_the_clocks_plan(line, monkeypatch):
    monkeypatch.setattr(Schedule, "run", lambda *_: None)
    run = auction.vcg(**line)
    assert (list(run.payments), run.value_loss, run.summary["optimal"]) == (
        [1, 3, 4],
        700_000,
        False,
    )


@pytest.mark.parametrize(
    ("effort", "for_the_clock"), [("quick", "quick"), ("thorough", "standard")]
)
def test_the_effort_limits_the_search_and_the_first_clock(line, monkeypatch, effort, for_the_clock):
    run_clock, seen = mechanism.run_clock, []

    def noting_clock(market, settings, options):
        seen.append(settings["effort"])
        return run_clock(market, settings, options)

    def noting_schedule(*arguments, **named):
        seen.append(named["work_per_goal"])
        return Schedule(*arguments, **named)

    monkeypatch.setattr(mechanism, "run_clock", noting_clock)
    monkeypatch.setattr(mechanism, "Schedule", noting_schedule)
    auction.vcg(**line, effort=effort)
    assert seen == [for_the_clock, PACKING.work_per_goal[effort]]
