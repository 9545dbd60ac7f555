"""A few of each trial of the audit. `make test-audit` runs many."""

import signal

import pytest

from tests.auction.auditing import mutants, random_runs, trials


def test_some_right_runs_pass(tmp_path):
    assert trials.right_runs(range(4), tmp_path).failures == []


def test_a_stage_that_is_abandoned_among_its_checks_passes(tmp_path, monkeypatch):
    """In these, the yes that has a station's plan comes after the freeze that ends the stage."""
    monkeypatch.setattr(random_runs, "LEVERS_SHARE", 0)
    assert trials.right_runs([3268, 4740], tmp_path).failures == []


@pytest.mark.slow
@pytest.mark.parametrize("first", [100, 200])
def test_right_runs_pass(first, tmp_path):
    tally = trials.right_runs(range(first, first + 60), tmp_path)
    assert tally.failures == []
    assert tally.counts["right runs: all checked"] > 50


@pytest.mark.slow
def test_a_changed_cell_is_caught(tmp_path):
    tally = trials.changed_cells(range(25), tmp_path)
    assert tally.failures == []
    assert tally.counts["cells of the outcome: caught"] > 100


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no timer can stop an endless mutant")
def test_a_broken_rule_is_caught(tmp_path):
    tally = trials.broken_rules(mutants.all_mutants()[::40], tmp_path, range(25))
    assert tally.failures == []
    assert tally.counts["mutants that changed an outcome"] >= 5
