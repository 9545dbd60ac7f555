"""Pickles and import paths of release 2.

`release-2.pickle` was written by that release, and is never rewritten. It holds an object of each
public class, every public name, and each checker after it had placed `generate(24, 3)` on channels
14 to 18.
"""

import copy
import importlib
import pickle

import pytest

import auction
import repacker
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"
BIDS = {1: 30, 2: 50, 3: 40}


@pytest.fixture(scope="module")
def old():
    return pickle.loads((ROOT / "tests" / "release-2.pickle").read_bytes())


def test_every_public_name_is_todays(old):
    assert len(old["public names"]) == 61
    for path, found in old["public names"].items():
        package, name = path.split(".")
        assert found is getattr(importlib.import_module(package), name)


def test_an_old_path_can_be_imported_and_an_unknown_one_cannot():
    from auction.oracles import Oracle

    from auction.general import Award
    from auction.story import Story

    assert (Award, Oracle, Story) == (auction.Award, auction.Oracle, auction.Story)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("auction.never_was")


def test_results_keep_their_contents(old):
    assert old["outcome"].payments == {1: 400_000, 3: 400_000}
    assert list(old["outcome"].stations.timeout_payment) == [0, 0, 0]
    assert old["vcg"].cost == 1_100_000
    assert list(old["study"].results.cost) == [800_000, 1_100_000]
    assert old["audit"].proved == 800_000
    assert "It went off the air, and was paid $400,000." in old["story"].text
    assert old["award"].cost == 100
    assert old["trades"] == auction.Trades((1, 2), (1, 2), 50, 50)
    assert old["equilibrium"].prices == {1: 50, 2: 55, 3: 50}
    assert old["result"].core == (1, 2)
    assert old["explanation"].text().startswith("These 2 stations cannot all be on the air.")
    assert old["clearing"].cleared == repacker.clear(LINE, 29).cleared
    assert old["assignment"].plan == {1: 14, 3: 14}
    assert str(old["error"]) == "file.csv:3: a cause"


def test_inputs_can_be_used_again(old):
    values = LINE / "values.csv"
    assert auction.run(old["dataset"], values=values, clock="continuous").cost == 800_000
    today = auction.run(repacker.generate(24, 3), max_channel=18)
    assert auction.run(old["generated"], max_channel=18).payments == today.payments
    assert old["problem"].solve(limit=old["limit"]).moves == {1: 14, 3: 14}
    withheld = auction.run(LINE, values=values, bidder=old["withholding"])
    assert withheld.payments == {1: 900_000, 3: 900_000}
    assert old["truthful"].takes_part(old["licence"], 6)


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("weighted", auction.Weighted({2: 2})),
        ("virtual cost", auction.VirtualCost(max)),
        ("yardstick", auction.Yardstick(len)),
        ("clique by clique", auction.CliqueByClique([(0, 1), (2,), (3,), (4,), (5,)], 2, 24)),
    ],
)
def test_a_scoring_rule_scores_as_a_new_one(old, name, rule):
    bids = {1: 12, 2: 10, 3: 11}
    award = auction.direct_auction(bids, old["oracle"], 24, old[name])
    assert award == auction.direct_auction(bids, old["oracle"], 24, rule)


@pytest.mark.parametrize("name", ["portfolio", "sat", "greedy"])
def test_a_checker_answers_as_a_new_one(old, name):
    constraints = old["constraints"]
    new = repacker.make_checker(constraints, name, repacker.Limit("exact"), seed=3)
    plan = {}
    for station in constraints.stations:
        result = old[name].check(plan, [station])
        assert result.verdict is new.check(plan, [station]).verdict
        plan = {**plan, **result.moves}
    assert constraints.faults(plan) == []
    assert 1 < len(plan) < len(constraints.stations)


def test_rows_that_leave_out_their_blanks_get_them_back():
    """Up to version 0.7, a row in memory had no key for most cells that were blank."""
    data = repacker.generate(20)
    run = auction.run(data, max_channel=16, value_model="bid-data", withhold=[3])
    whole = copy.deepcopy(run.rows)
    for row in [*run.rows["stations"], *run.evidence["truthful"]["rows"]["stations"]]:
        for column in [column for column, cell in row.items() if cell is None]:
            del row[column]
    assert run.rows != whole
    loaded = pickle.loads(pickle.dumps(run))
    assert loaded.rows == whole
    assert auction.audit(data, loaded).passed
