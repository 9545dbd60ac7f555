import random
from itertools import product

import pytest

import auction
from repacker import generate
from tests.auction.own_code import OwnSchedule, RandomRule, WildOffers
from tests.support import market, random_problem


def noting(events):
    class Noting(auction.Weighted):
        def __init__(self, market):
            super().__init__(market.volumes)

        def on_stage(self, view):
            events.append(("stage", None, view))

        def on_exit(self, station, view):
            events.append(("exited", station, view))

        def on_freeze(self, station, view):
            events.append(("provisional_winner", station, view))

    return Noting


@pytest.mark.parametrize("clock", ["rounds", "continuous"])
def test_a_rule_is_told_what_the_paths_record(clock):
    data, events = generate(40, 2), []
    settings = {"stage_channels": [17, 19], "clock": clock}
    run = auction.run(data, scoring=noting(events), **settings)
    assert run.payments == auction.run(data, **settings).payments
    assert [view.stage for kind, _, view in events if kind == "stage"] == [1, 2]
    steps = [
        (step["status"].replace("not_needed", "exited"), step["facility_id"], step["round"])
        for step in run.rows["paths"]
        if step["status"] in ("exited", "not_needed", "provisional_winner")
    ]
    assert [(kind, station, view.round) for kind, station, view in events if station] == steps
    for kind, station, view in events:  # each view still shows its own moment
        assert station not in view.active
        assert (station in view.plan, station in view.frozen) == (
            kind == "exited",
            kind == "provisional_winner",
        )
        assert len(view.active) + len(view.frozen) + len(view.plan) + int(
            run.stages.impairing[view.stage - 1]
        ) == len(run.rows["stations"])
        assert data.constraints.faults(view.plan) == []
    last = events[-1][2]
    assert (last.frozen, last.plan, len(last.active)) == (run.payments, run.plan, 0)


def test_the_general_auctions_tell_it_too():
    events = []
    rule = noting(events)(type("Market", (), {"volumes": {}}))
    award = auction.direct_auction({1: 5, 2: 9}, auction.knapsack({1: 1, 2: 1}, 1), 10, rule)
    assert [(kind, station) for kind, station, _ in events][1:] == [
        ("exited", 2),
        ("provisional_winner", 1),
    ]
    assert events[-1][2].frozen == award.payments == {1: 9}


def test_an_object_that_follows_the_auction_starts_each_run_afresh(town):
    class Tiring(auction.Weighted):
        def on_exit(self, station, view):
            self.weights[min(view.active, default=station)] = 5

    rule = Tiring()
    first, second = (auction.run(town, max_channel=18, scoring=rule) for _ in range(2))
    assert (first.rows, first.summary, rule.weights) == (second.rows, second.summary, {})
    assert auction.audit(town, first, scoring=rule).conclusion == "all checked"


DESIGNS = [
    *product([RandomRule, OwnSchedule], ["rounds", "continuous"]),
    (WildOffers, "rounds"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "clock"), DESIGNS)
def test_no_winner_changes_its_payment_by_changing_its_bid(rule, clock, tmp_path):
    tried = 0
    for seed in range(12):
        draw = random.Random(seed)
        small = random_problem(seed, 7, channels=(14, 15, 16))
        values = {station: draw.randrange(500_000) for station in small.domains}
        data = market(tmp_path, small, values)["data"]
        stages = draw.choice([[15], [14, 16]])
        design = {"scoring": rule, "clock": clock, "seed": seed, "stage_channels": stages}
        payments = auction.run(data, values=values, **design).payments
        for winner, paid in payments.items():
            assert paid >= values[winner]
            for bid in (0, draw.randint(0, paid), max(paid - 1, 0)):
                assert (
                    auction.run(data, values=values | {winner: bid}, **design).payments == payments
                )
            higher = auction.run(data, values=values | {winner: paid + 1}, **design)
            assert winner not in higher.payments
            tried += 1
    assert tried > 20
