"""The public functions take what a notebook has, and refuse anything else with an InputError."""

import json

import numpy as np
import pandas as pd
import pytest

import auction
import repacker
from repacker import Constraints, InputError, Limit, Problem, Result, Station, Verdict

DOMAINS, PAIRS = {1: [14], 2: [14, 15]}, [((1, 14), (2, 14))]
PAIR = Constraints.build(DOMAINS, PAIRS)
MARKET = repacker.generate(24, 3)
VALUES = {1: 30, 2: 50, 3: 40}
LINE = auction.Oracle(lambda rejected: 2 not in rejected or len(rejected) == 1)


def paid(**settings):
    run = auction.run(MARKET, **{"max_channel": 18} | settings)
    return run.payments, run.summary


def award(checker=LINE, scoring=None, **more):
    return auction.direct_auction(VALUES, checker, 100, scoring, **more).payments


# Each takes a converter, which is applied to every number, list and table that it passes.
CALLS = {
    "build": lambda c: Constraints.build(c(DOMAINS), c(PAIRS)).pairs().tolist(),
    "faults": lambda c: PAIR.faults(c({1: 14, 2: 14})),
    "clashes": lambda c: PAIR.clashes(c({1: 14, 2: 14})),
    "channels": lambda c: (PAIR.channels(c(2)), PAIR.neighbours(c(2))),
    "only": lambda c: (PAIR.only(c([2])).stations, list(MARKET.only(c([3, 4])).stations)),
    "restrict": lambda c: PAIR.restrict(c({2: [15]})).all_channels,
    "problem": lambda c: Problem(PAIR, c({2: 14})).solve(limit=Limit(None, c(9)), seed=c(3)).moves,
    "check": lambda c: repacker.make_checker(PAIR, threads=c(1)).check(c({2: 14}), c([1])).moves,
    "explain": lambda c: repacker.explain(PAIR.restrict({1: [14], 2: [14]}), c([1, 2])).stations,
    "generate": lambda c: repacker.generate(c(9), c(2), density=c(1)).constraints.count,
    "station": lambda c: vars(Station(c(1), c(20), population=c(7), latitude=c(40))),
    "band": lambda c: repacker.Band.of(c(20)).channels(c(16)),
    "run": lambda c: paid(max_channel=c(18), seed=c(2), revenues=c([2 * 10**9]), fixed_costs=c(0)),
    "withhold": lambda c: paid(bidder=auction.Withholding(c([3, 4]))),
    "direct": lambda c: auction.direct_auction(c(VALUES), LINE, c(100), budget=c(90)).payments,
    "clock": lambda c: (
        auction.clock_auction(
            c(VALUES), LINE, c(dict.fromkeys(VALUES, 100)), schedule=c([60, 45, 0]), seed=c(1)
        ).payments
    ),
    "greedy": lambda c: auction.greedy_acceptance(c(VALUES), LINE).payments,
    "weights": lambda c: award(scoring=auction.Weighted(c({2: 2}))),
    "sizes": lambda c: award(scoring=auction.VirtualCost(lambda b, v: 2 * v, c({2: 2}))),
    "cliques": lambda c: award(scoring=auction.CliqueByClique(c([[1], [2], [3]]), c(1), c(100))),
    "knapsack": lambda c: award(auction.knapsack(c({1: 5, 2: 4, 3: 3}), c(8))),
    "partition": lambda c: award(auction.partition_matroid(c({1: 0, 2: 0, 3: 1}), c(1))),
    "graphic": lambda c: award(auction.graphic_matroid(c({1: [0, 1], 2: [1, 2], 3: [2, 0]}))),
}


def as_type(kind):
    def convert(given):
        if isinstance(given, dict):
            return pd.Series([convert(v) for v in given.values()], np.array(list(given), kind))
        return np.array(given, kind)[()]

    return convert


@pytest.mark.parametrize("kind", [np.int32, np.int64, np.float64])
@pytest.mark.parametrize("name", CALLS)
def test_numpy_and_pandas_give_the_plain_result(name, kind):
    assert json.dumps(CALLS[name](as_type(kind))) == json.dumps(CALLS[name](lambda given: given))


@pytest.mark.parametrize("junk", [float("nan"), "x", object(), [None], {0.5j: 0.5j}, True])
@pytest.mark.parametrize("name", CALLS)
def test_anything_else_is_an_input_error(name, junk):
    with pytest.raises(InputError):
        CALLS[name](lambda _: junk)


def test_numpy_bools_and_blank_cells():
    assert paid(vhf=np.False_) == paid()
    row = Station(1, 20, call_sign=np.nan, population=pd.NA, eligible=np.False_)
    assert row == Station(1, 20, eligible=False)
    with pytest.raises(InputError, match=r"whole number, not 14\.5"):
        PAIR.faults({1: 14.5})


def test_a_custom_checker_may_answer_in_numpy(tmp_path):
    class Wrapped:
        def __init__(self, constraints):
            self.inner = repacker.make_checker(constraints, seed=1)

        def check(self, plan, newcomers):
            said = self.inner.check(plan, newcomers)
            return Result(Verdict(said.verdict), pd.Series(said.moves, dtype=float), said.method)

    auction.run(MARKET, max_channel=18, checker=Wrapped).save(tmp_path / "run")
    assert auction.load_run(tmp_path / "run").payments == paid()[0]


@pytest.mark.parametrize("ids", [[99_999], ["3"], "34"])
def test_withholding_refuses_ids_that_it_would_ignore(ids):
    with pytest.raises(InputError):
        paid(bidder=auction.Withholding(ids))
    with pytest.raises(InputError):
        auction.clock_auction(VALUES, LINE, 100, bidder=auction.Withholding(ids))


def test_withholding_counts_in_the_general_clock():
    withheld = auction.clock_auction(VALUES, LINE, 100, bidder=auction.Withholding([2]))
    assert withheld.payments == {1: 100, 3: 100}


def test_weights_for_nobody_are_refused():
    with pytest.raises(InputError, match="does not list"):
        award(scoring=auction.Weighted({"2": 2}))


def test_paths_may_start_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    MARKET.save("~/data")
    (tmp_path / "out.txt").write_text("3\n")
    run = auction.run("~/data", stations="~/data/stations.csv", withhold="~/out.txt")
    run.save("~/run")
    assert repacker.read_plan("~/run") == auction.load_run("~/run").plan == run.plan
    assert auction.write_report("~/run", "~/page.html") == tmp_path / "page.html"
    assert not (tmp_path / "~").exists()
    for call in (repacker.load, repacker.read_plan, auction.load_run, auction.load_study, run.save):
        with pytest.raises(InputError):
            call(5)
