"""What a VCG run reports of its prices, proved or not."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import auction
from auction.fcc.vcg import mechanism
from auction.fcc.vcg.prices import vickrey_prices
from repacker.packing.packing_problem import ExtraLoss, Packing, PackingProblem
from repacker.packing.schedule import Schedule
from repacker.search.parameters import PACKING
from tests.support import co_channel, market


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


def test_intervals_for_each_price_and_for_the_cost():
    """Stations 1 and 2 win. Each price is a value plus an extra loss, up to the opening offer."""
    extra = {1: ExtraLoss(10, 20, 30), 2: ExtraLoss(60, 70, None), 3: ExtraLoss(0, 0, 4)}
    problem = SimpleNamespace(
        weights={1: 100, 2: 200, 3: 5},
        best=lambda: Packing({3: 14}, loss=300, bound=280),
        extra_losses=extra.items,
    )
    prices = vickrey_prices(problem, {1: 130, 2: 250, 3: 900})
    assert prices.winners == {1: (110, 120, 130, "unproved"), 2: (250, 250, 250, "proved")}
    assert prices.proved == 1
    assert prices.cost_bounds == (280 + 10 + 50, 300 + 30 + 50 + 4)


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
