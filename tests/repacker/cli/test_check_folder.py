import sys
from pathlib import Path

import pytest

import auction
import repacker
from auction.fcc import clock
from tests.support import records


@pytest.fixture
def saved(cli, monkeypatch):
    """A run in which every check that took any work is a hard one. It returns their index."""
    monkeypatch.setattr(clock, "HARD_WORK", 1)
    repacker.generate(30, 2).save("data")
    auction.run("data", max_channel=18, checker="sat", save_hard_checks=True).save("run")
    return records("run/hard_checks/index.csv")


def test_the_index_has_each_checks_answer(saved):
    checks = records("run/checks.csv")
    assert [row["file"] for row in saved] == sorted(p.name for p in Path("run").glob("*/*.srpk"))
    assert {row["verdict"] for row in saved} == {"feasible", "infeasible"}
    for row in saved:
        check = checks[int(row["file"][:6]) - 1]
        lines = Path("run/hard_checks", row["file"]).read_text().splitlines()
        due = {name: check[name] for name in ("verdict", "method", "work")}
        assert row == {"file": row["file"], **due, "stations": str(len(lines) - 2)}


def test_a_folder_gives_each_ones_verdict_and_seconds(cli, saved):
    said = cli("repacker", "check", "data", "--problem", "run", "--json", "--out", "times.csv")
    assert said.code == 0
    due = [(row["file"], row["verdict"]) for row in saved]
    for rows in (said.json["checks"], records("times.csv")):
        assert [(row["file"], row["verdict"]) for row in rows] == due
        assert all(0 <= float(row["seconds"]) < 60 for row in rows)
    greedy = cli("repacker", "check", "data", "--problem", "run/hard_checks", "--checker", "greedy")
    assert (greedy.code, greedy.out.count("\n")) == (3, len(saved) + 1)


def test_a_wrong_answer_in_the_index_or_from_a_solver_is_shown(cli, saved):
    words = ("repacker", "check", "data", "--problem", "run")
    liar = f"{sys.executable} -S -c \"print('s UNSATISFIABLE')\""
    assert "said UNSATISFIABLE, but a plan exists" in cli(*words, "--checker-command", liar).err
    index = Path("run/hard_checks/index.csv")
    index.write_text(index.read_text().replace(",feasible,", ",infeasible,", 1))
    assert cli(*words).err.count("is feasible, but the index says infeasible") == 1


def test_a_folder_without_problems_is_refused(cli, town):
    assert "holds no .srpk file" in cli("repacker", "check", town, "--problem", town).refusal
