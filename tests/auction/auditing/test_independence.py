"""The audit works out for itself whatever the run worked out."""

import sys

import pytest

import auction
import repacker
from tests.auction.auditing.mutants import with_functions_called
from tests.auction.auditing.random_runs import random_trial

# All that a run and its audit may both call: what reads files and settings, and bare data.
SHARED_MODULES = (
    *("repacker.files.", "repacker.support.", "repacker.dataset"),
    *("auction.market.inputs.", "auction.results.columns"),
    *("auction.settings.", "auction.rules.band_plan"),
    *("repacker.packing.cp_sat", "repacker.search.interruptible"),
)
SHARED_FUNCTIONS = {
    *(f"Constraints.{name}" for name in ("stations", "index", "subject", "sizes", "rows", "_row")),
    *("Constraints.channels", "Constraints.neighbours", "Band.label"),
    *("Band.of", "Licence.permits", "Licence.value"),  # for which cells a values file must have
    # To refuse settings that no run accepts, and for the readers' own notices.
    *("exact", "BaseClock.is_too_slow", "BaseClock.prices", "BaseClock.readings"),
    *("BaseClock.first_price", "Reading.__float__"),
}


def ours(called):
    named = {(module, name.split(".<locals>")[0]) for module, name in called if module}
    return {
        (module, name)
        for module, name in named
        if module.startswith(("auction.", "repacker.")) and not name.startswith("__create_fn__")
    }


@pytest.mark.slow
def test_a_run_and_its_audit_call_the_same_functions_only_to_read(tmp_path):
    by_runs, by_audits = set(), set()
    for seed in range(60):
        trial = random_trial(seed, tmp_path, checker="portfolio")
        run, called = with_functions_called(trial.run)
        by_runs |= ours(called)
        by_audits |= ours(with_functions_called(lambda: trial.audit(run))[1])  # noqa: B023
    assert ("auction.auditing.replay.real_values", "revealed_licence") in by_audits
    unexpected = [
        (module, name)
        for module, name in sorted(by_runs & by_audits)
        if not module.startswith(SHARED_MODULES) and name not in SHARED_FUNCTIONS
    ]
    assert unexpected == []


def test_a_fault_in_the_runs_count_of_timeouts_is_caught(monkeypatch):
    data = repacker.generate(30)
    honest = auction.run(data, max_channel=17, checker="greedy")
    for name, module in list(sys.modules.items()):
        if name.startswith("auction.") and "timeouts_behind_prices" in vars(module):
            monkeypatch.setattr(module, "timeouts_behind_prices", lambda *_: {})
    found = auction.audit(data, auction.run(data, max_channel=17, checker="greedy"))
    assert "timeout_payment 0, but the rules give" in found.faults[0]
    assert (found.proved, found.on_timeouts) == (0, honest.cost)
