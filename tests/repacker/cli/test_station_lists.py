"""`clear` and `assign` print a summary, and write their lists to a file."""

from pathlib import Path

import repacker
from tests.support import ROOT, records

LINE = ROOT / "data" / "three-stations"
CLEAR = ("repacker", "clear", LINE, "--max-channel", 14)


def test_clear_lists_who_leaves_and_keeps_the_plan(cli):
    assert cli(*CLEAR).out.splitlines() == [
        "Cleared           1 stations",
        "Left on the air   2 stations",
        "Bound             at least 1 must go: proved optimal",
        f"List              {Path('runs', 'clear-1.csv')}",
    ]
    assert Path("runs/clear-1.csv").read_text().splitlines() == [
        "facility_id,call_sign,area,city,outcome,old_channel,channel",
        "2,MIDDLE,Line,MIDDLE,cleared,21,",
        "1,WEST,Line,WEST,kept,20,14",
        "3,EAST,Line,EAST,kept,22,14",
    ]
    assert repacker.read_plan("runs/clear-1.csv") == {1: 14, 3: 14}
    assert "clear-2.csv" in cli(*CLEAR).out


def test_assign_lists_who_moves_beside_its_plan(cli):
    Path("plan.csv").write_text("FacID,Ch\n1,14\n3,14\n")
    assert "WEST" not in cli("repacker", "assign", LINE, "plan.csv", "--out", "tidy.csv").out
    assert [row["outcome"] for row in records("tidy-stations.csv")] == ["moved", "moved"]
    assert list(records("tidy.csv")[0]) == ["facility_id", "channel"]


def test_a_list_that_was_not_named_replaces_only_a_list(cli):
    Path("rest-stations.csv").write_text("mine")
    assert "rest-stations-1.csv" in cli(*CLEAR, "--out", "rest.csv", "--overwrite").out
    assert Path("rest-stations.csv").read_text() == "mine"
    for _ in range(2):
        assert "other-stations.csv" in cli(*CLEAR, "--out", "other.csv", "--overwrite").out


def test_a_named_list_must_be_free_and_json_needs_none(cli, tmp_path):
    assert cli(*CLEAR, "--json").json["cleared"] == [2]
    assert list(tmp_path.iterdir()) == []
    assert cli(*CLEAR, "--json", "--list", "who.csv").code == 0
    assert "already exists" in cli(*CLEAR, "--list", "who.csv").refusal
    assert "the same file" in cli(*CLEAR, "--list", "a.csv", "--out", "./a.csv").refusal
