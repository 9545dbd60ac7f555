"""The audit as a whole: it passes honest runs, and works out for itself whatever they did.

A few of each of its trials are here too. `make test-audit` runs many.
"""

import random
import signal
import sys

import pytest

import auction
import repacker
from tests.auction.auditing import mutants, random_runs, trials
from tests.auction.auditing.mutants import with_functions_called
from tests.auction.auditing.random_runs import random_trial
from tests.auction.markets import STAGED, small_market, with_options

DESIGNS = [
    {},
    {"clock": "continuous"},
    {"checker": "greedy"},
    {"checker": "sat"},
    {"scoring": "uniform"},
    {"scoring": "virtual-cost"},
    {"scoring": "clique-by-clique", "clock": "continuous"},
    {"minimise_moves": True},
    {"vhf": True},
    STAGED,
    STAGED | {"vhf": True},
    STAGED | {"clock": "continuous"},
    {"revenues": [10**6, 2 * 10**6, 10**9], "fixed_costs": 0, "early_stopping": True},
    {"revenues": [10**6, 2 * 10**6], "fixed_costs": 0, "early_stopping": True, "vhf": True},
    {"revenues": [10**6, 10**9], "fixed_costs": 0, "early_stopping": True, "clock": "continuous"},
    {"budget": 2_500_000},
    {"budget": 2_500_000, "clock": "continuous"},
    {"budget": 3_000_000, "vhf": True},
    {"raise_clock": True},
    {"raise_clock": True, "clock": "continuous"},
    STAGED | {"raise_clock": True, "vhf": True},
    {"on_timeout": "retry", "checker": "greedy"},
    STAGED | {"on_timeout": "retry", "checker": "greedy"},
    STAGED | {"on_timeout": "retry", "checker": "greedy", "vhf": True},
    STAGED | {"on_timeout": "retry", "vhf": True},
    {"bid_processing": "first-to-finish", "effort": "exact"},
    STAGED | {"bid_processing": "first-to-finish", "raise_clock": True},
    STAGED | {"bid_processing": "first-to-finish", "on_timeout": "retry", "checker": "greedy"},
    pytest.param({"bidder": auction.Withholding([])}, id="custom bidder"),
]


# All that a run and its audit may both call: what reads files and settings, and bare data.
SHARED_MODULES = (
    "auction.plugins.user_code",
    *("repacker.files.", "repacker.support.", "repacker.dataset"),
    *("auction.market.inputs.", "auction.results.columns"),
    *("auction.settings.", "auction.rules.band_plan"),
    *("repacker.packing.cp_sat", "repacker.search.interruptible"),
)
SHARED_FUNCTIONS = {
    *(f"Constraints.{name}" for name in ("stations", "index", "subject", "sizes", "rows", "_row")),
    *("Constraints.channels", "Constraints.neighbours", "Band.label"),
    "known_evidence",  # which only reads a run's own
    *("Band.of", "Licence.permits", "Licence.value"),  # for which cells a values file must have
    # To refuse settings that no run accepts, and for the readers' own notices.
    *("exact", "BaseClock.is_too_slow", "BaseClock.prices", "BaseClock.readings"),
    *("BaseClock.first_price", "Reading.__float__"),
}


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_honest_runs_pass(design, tmp_path):
    proved = 0
    for seed in range(4):
        inputs = small_market(tmp_path, seed)
        run = auction.run(**inputs, **design, seed=seed)
        run.save(tmp_path / "run", overwrite=True)
        found = auction.audit(inputs["data"], tmp_path / "run")
        assert found.faults == ()
        assert found.on_timeouts == run.summary["timeout_payments"]
        assert (found.proved + found.on_timeouts, found.unchecked) == (run.cost, 0)
        proved += found.proved + found.on_timeouts
    assert proved > 0


class Fickle(auction.Truthful):
    """A user's own bidder, which bids at random."""

    def __init__(self, seed):
        self.draw = random.Random(seed)

    def takes_part(self, licence, opening_offer):
        return self.draw.random() < 0.8

    def bid(self, licence, held, offers):
        if self.draw.random() < 0.9:
            return auction.Bid(held)
        return auction.Bid(self.draw.choice(list(offers)), self.draw.choice([held, licence.home]))


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS[:-1], ids=str)
def test_a_users_own_bids_are_taken_from_the_folder(design, tmp_path):
    for seed in range(4):
        inputs = with_options(small_market(tmp_path, seed), seed)
        run = auction.run(**inputs, **design, seed=seed, bidder=Fickle(seed))
        found = auction.audit(inputs["data"], run, values=inputs["values"])
        assert found.faults == ()
        assert "each bid, was taken from the folder" in found.left[0]
        is_replayed = "budget" not in design and design.get("scoring") != "clique-by-clique"
        assert found.proved == (run.cost - found.on_timeouts if is_replayed else 0)


@pytest.mark.slow
def test_new_york_in_stages_with_vhf(new_york):
    run = auction.run(new_york, value_model="bid-data", vhf=True, effort="quick", **STAGED)
    found = auction.audit(new_york, run, time_limit=600)
    assert (found.faults, found.unchecked) == ((), 0)
    assert found.proved > 0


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
