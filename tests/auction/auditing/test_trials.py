"""A few of each trial of the audit. `make test-audit` runs many."""

import signal

import pytest

import auction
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
def test_right_runs_pass_without_some_of_their_files(tmp_path, monkeypatch):
    """In the last, the real bidders' values depend on volumes that the exponents then replace."""
    monkeypatch.setattr(random_runs, "LEVERS_SHARE", 1)
    for seed in (*range(20), 9454):
        trial = random_runs.random_trial(seed, tmp_path)
        run = trial.run()
        tables = {
            name: trial.settings[name] for name in random_runs.TABLES if name in trial.settings
        }
        for missing in tables:
            others = {name: table for name, table in tables.items() if name != missing}
            assert auction.audit(trial.data, run, **others).faults == (), (seed, missing)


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
