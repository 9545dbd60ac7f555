"""A bound that a plan refutes proves nothing."""

import pytest

import auction
from repacker.packing.step import Standing, Step, StepResult
from tests.support import co_channel, market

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
