"""The cutoffs of first to finish. At the `quick` effort, a check's limit is 10,000 of work.

So the first cutoff is 625 and a round's budget 160,000. Passes that run out at 625 to 40,000 spend
79,375 of it, which leaves room for one at 80,000 unless more than 625 went on exits.
"""

from collections import Counter
from types import SimpleNamespace

import pytest

import auction
import repacker
from auction.engine import first_to_finish
from repacker import Result, Verdict
from tests.auction.engine.scripted import Checkers, Costly, Slow, of, steps
from tests.auction.markets import PAIR
from tests.support import Small, contents, market

NEVER = 10**12
LEAVES_IN_ROUND_1 = 890_000
DOUBLING = [625, 1250, 2500, 5000, 10_000, 20_000, 40_000, 80_000]


def run_apart(folder, values, checkers, **settings):
    """Stations that are not neighbors."""
    given = market(folder, Small({s: [14] for s in values}, []), values)
    return auction.run(**given, bid_processing="first-to-finish", checker=checkers, **settings)


@pytest.mark.parametrize(
    ("exits", "cutoffs"), [(0, DOUBLING), (1, [625, *DOUBLING]), (2, [625, 625, *DOUBLING[:-1]])]
)
def test_the_cutoff_doubles_within_the_budget_but_not_after_an_exit(tmp_path, exits, cutoffs):
    leavers = range(2, 2 + exits)
    checkers = Checkers(needs={1: NEVER} | dict.fromkeys(leavers, 625))
    values = {1: 5} | dict.fromkeys(leavers, LEAVES_IN_ROUND_1)
    run = run_apart(tmp_path, values, checkers, effort="quick")
    assert of(1, checkers[0].cutoffs) == cutoffs
    assert steps(run, 1, "round", "status", "reason") == [(1, "provisional_winner", "timeout")]
    assert run.payments == {1: 900_000}


def test_one_that_fits_bids_while_another_is_unfinished(tmp_path):
    checkers = Checkers(needs={1: NEVER, 2: 2000})
    run = run_apart(tmp_path, {1: 5, 2: 830_000}, checkers, effort="quick")
    assert of(2, checkers[0].cutoffs) == [625, 1250, 2500]
    assert steps(run, 2, "round", "status") == [(2, "exited")]  # offered 855,000, then 812,250


def test_at_exact_effort_a_round_has_no_budget(tmp_path):
    checkers = Checkers(needs={1: 3750 * 2**20})  # 3,750 is a sixteenth of the standard work
    run = run_apart(tmp_path, {1: LEAVES_IN_ROUND_1}, checkers, effort="exact")
    assert of(1, checkers[0].cutoffs) == [3750 * 2**n for n in range(21)]
    assert run.payments == {}


def test_under_a_timeout_alone_the_unit_is_seconds(tmp_path, monkeypatch):
    spent = []

    class Endless(Costly):
        def check_within(self, plan, newcomers, work, seconds):
            spent.append(seconds)
            return Result(Verdict.TIMEOUT, work=1)

    clock = SimpleNamespace(perf_counter=lambda: 1000 + sum(spent))
    monkeypatch.setattr(first_to_finish, "time", clock)
    run_apart(tmp_path, {1: 5}, Checkers(Endless), timeout=16)
    assert spent == [1, 2, 4, 8, 16, 32, 64, 128]  # 255 of the round's 256 seconds


def test_a_station_that_is_bidding_is_checked_only_in_its_round(tmp_path):
    checkers = Checkers()
    run_apart(tmp_path, {1: LEAVES_IN_ROUND_1}, checkers, effort="quick")
    assert (checkers[0].stakes, checkers[0].cutoffs) == ([], [(1, 625)])


def test_a_station_with_a_free_channel_goes_before_any_that_needs_a_search(tmp_path):
    class FreeFor2(Costly):
        def with_free_channel(self, plan):
            return {2}

    checkers = Checkers(FreeFor2)
    values = dict.fromkeys((1, 2), LEAVES_IN_ROUND_1)
    run = run_apart(tmp_path, values, checkers, effort="quick")
    assert list(run.paths.query("status == 'exited'").facility_id) == [2, 1]
    assert checkers[0].cutoffs == [(1, 625)]


@pytest.mark.parametrize("effort", ["quick", "exact"])
def test_the_quickest_check_exits_first(tmp_path, effort):
    inputs = market(tmp_path, PAIR, {1: 500_000, 2: 500_000}) | {"effort": effort}
    inputs["bid_processing"] = "first-to-finish"
    for quick, slow in ((1, 2), (2, 1)):
        for seed in range(4):
            run = auction.run(**inputs, seed=seed, checker=lambda c, s=slow: Slow(c, 0, {s: 9}))
            assert (list(run.plan), list(run.payments)) == ([quick], [slow])
    assert auction.run(**inputs, checker=lambda c: Slow(c, 10**6)).summary["timeout_winners"] == 1


@pytest.mark.slow
def test_cutoffs_double_within_the_budget_and_repeat(tmp_path):
    data = repacker.generate(150, 2)
    for name in ("one", "two"):
        run = auction.run(data, max_channel=25, bid_processing="first-to-finish", effort="quick")
        run.save(tmp_path / name)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    tries = Counter(
        (c["round"], c["facility_id"]) for c in run.rows["checks"] if c["verdict"] == "timeout"
    )
    assert max(tries.values()) > 3
    assert max(c["work"] for c in run.rows["checks"] if c["verdict"] == "timeout") < 32 * 10_000
    assert auction.audit(data, run, time_limit=1).faults == ()
