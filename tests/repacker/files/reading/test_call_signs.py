"""A call sign serves wherever a facility id does, and never names another station."""

import pandas as pd
import pytest

import auction
import repacker
from repacker import InputError
from repacker.files.reading.call_signs import CallSigns
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"
VALUES = {1: 200_000, 2: 800_000, 3: 300_000}
NAMES = {1: "WEST", 2: "middle", 3: "East-TV"}
SIGNS = CallSigns(
    {1: "WABC-TV", 2: "WNBC", 3: "KTWO-TV", 4: "KTWO-CD", 5: "WDUP", 6: "WDUP", 7: ""}
)


def named(table):
    return {NAMES[station]: cell for station, cell in table.items()}


@pytest.mark.parametrize(
    ("text", "station"),
    [("WABC-TV", 1), ("wabc", 1), ("WNBC-TV", 2), ("KTWO-CD", 4), ("7", 7), ("99", 99)],
)
def test_a_text_names_its_station(text, station):
    assert SIGNS.station(text) == station


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("KTWO", r"2 stations \(3, 4\); give its id"),
        ("WDUP", "2 stations"),
        ("WABC-CD", "nor a call sign in the data; did you mean 'WABC-TV'"),
        ("WNBC-LD", "nor a call sign"),
    ],
)
def test_a_doubtful_call_sign_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        SIGNS.station(text)


@pytest.mark.parametrize(
    ("setting", "table"),
    [
        ("values", {1: 1, 2: 2, 3: 3}),
        ("volumes", {1: 3000, 2: 1000, 3: 2000}),
        ("start_from", {1: 14, 3: 14}),
        ("withhold", {1: "Acme", 3: "Acme"}),
    ],
)
def test_a_runs_tables_take_call_signs(setting, table):
    by_id = auction.run(LINE, **{"values": VALUES, setting: table})
    given = {"values": VALUES, setting: named(table)}
    by_name = auction.run(LINE, **given)
    assert by_name.rows == by_id.rows != auction.run(LINE, values=VALUES).rows
    given.pop("withhold", None)
    assert auction.audit(LINE, by_name, **given).conclusion == "all checked"


def test_files_may_have_call_signs_alone(cli, tmp_path):
    (tmp_path / "out.txt").write_text("west\n")
    (tmp_path / "owners.csv").write_text("Call Sign,Owner\nWEST,Acme\nMIDDLE,Acme\nKFAR,Other\n")
    flags = ("--values", LINE / "values.csv", "--withhold", "out.txt", "--owners", "owners.csv")
    said = cli("auction", "run", LINE, *flags, "--clock", "continuous")
    assert "Acme withholds 1: $1,000,000" in said.out
    assert "Cost              $1,800,000\nIf all truthful   cost $800,000" in said.out
    assert "withholding adds $1,000,000" in said.out
    assert "warning: owners.csv: ignored 1 call sign (KFAR) not in the data" in said.err
    (tmp_path / "out.txt").write_text("Call\nWEST\nWETS\n")
    assert "out.txt:3: station 'WETS'" in cli("auction", "run", LINE, *flags).refusal


def test_the_repackers_lists_and_plans_take_call_signs(cli, tmp_path):
    (tmp_path / "ends.txt").write_text("WEST, EAST\n")
    assert cli("repacker", "check", LINE, "--only", "ends.txt").code == 0
    (tmp_path / "plan.csv").write_text("Call,Channel\nWEST,14\nMIDDLE,14\n")
    assert cli("repacker", "verify", LINE, "plan.csv", "--max-channel", 14).code == 1
    assert set(repacker.clear(LINE, 14, keep=["MIDDLE"]).plan) == {2}
    assert set(repacker.clear(LINE, 14, weight=named({1: 1, 2: 5, 3: 1})).plan) == {2}
    assert repacker.assign(LINE, named({1: 14, 3: 14})).plan == {1: 14, 3: 14}


def test_a_withholding_bidder_takes_call_signs():
    bidder = auction.Withholding(["WEST", 3])
    assert auction.run(LINE, values=VALUES, bidder=bidder).payments == {2: 1_800_000}
    with pytest.raises(InputError, match="nor a call sign"):
        auction.run(LINE, values=VALUES, bidder=auction.Withholding(["NORTH"]))


def test_the_row_numbers_of_a_filtered_frame_are_not_taken_for_ids():
    frame = pd.DataFrame({"Call": ["WEST", "MIDDLE", "EAST"]})
    with pytest.raises(InputError, match="name different stations"):
        auction.run(LINE, values=VALUES, withhold=frame[frame.Call != "WEST"])
