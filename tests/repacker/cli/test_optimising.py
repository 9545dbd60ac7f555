import os
import signal
import subprocess

import pytest

import repacker
from tests.support import command


def test_the_commands(cli, crowd, tmp_path):
    (tmp_path / "plan.csv").write_text("FacID,Ch\n1,14\n2,16\n3,15\n4,7\n99,20\n")
    said = cli("repacker", "assign", crowd, "plan.csv", "--out", "new.csv", "--json")
    assert [said.json[key] for key in ("stayed", "moved", "bound")] == [[1, 2, 4], [3], 3]
    assert "skipped 1 station (99)" in said.err
    assert (tmp_path / "new.csv").read_text() == "facility_id,channel\n1,15\n2,14\n3,16\n4,7\n"
    assert (
        "already exists" in cli("repacker", "assign", crowd, "plan.csv", "--out", "new.csv").refusal
    )
    (tmp_path / "w.csv").write_text("FacID,Weight\n1,5\n2,3\n3,4\n")
    (tmp_path / "keep.txt").write_text("2\n")
    words = ("repacker", "clear", crowd, "--max-channel", 15, "--weight", "w.csv")
    assert cli(*words, "--json").json["cleared"] == [2]
    assert "at least a weight of 4 must go: proved optimal" in cli(*words, "--keep", "keep.txt").out


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        (
            "FacID,Ch\n1,14\n2,14",
            "assign crowd f",
            "f: is not lawful: station 1 on 14 interferes with station 2",
        ),
        ("FacID,Ch\n1,16", "assign crowd f --max-channel 15", "1 station (1) above channel 15"),
        ("FacID,Ch\n9,16", "assign crowd f", "f: gives no station of crowd a channel"),
        (
            "1,2,3",
            "clear crowd --max-channel 15 --keep f",
            "f: the stations to keep cannot all fit: there is no plan for 1, 2, 3",
        ),
        (
            "FacID,Weight\n1,5\n2,-1",
            "clear crowd --max-channel 15 --weight f",
            "f:3: weight -1 is outside",
        ),
        (
            "FacID,Weight\n1,5",
            "clear crowd --max-channel 15 --weight f",
            "f: there is no weight for 2 stations (2, 3)",
        ),
        ("", "clear crowd --max-channel 15 --weight people", "people: is not a file"),
        ("", "clear crowd --max-channel 13", "impossible target"),
        ("", "clear crowd --max-channel 15 --time-limit nan", "time_limit must be"),
    ],
)
def test_bad_input_is_refused(cli, crowd, tmp_path, content, words, cause):
    (tmp_path / "f").write_text(content + "\n")
    assert cause in cli("repacker", *words.split(), "--out", "new.csv").refusal
    assert not (tmp_path / "new.csv").exists()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_gives_the_best_so_far(tmp_path):
    data = repacker.generate(900, 1, density=2)
    data.save(tmp_path / "market")
    words = [
        "clear",
        "market",
        "--max-channel=24",
        "--effort=exact",
        "--progress",
        "--out=plan.csv",
    ]
    with subprocess.Popen(
        command("repacker", *words),
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stderr if "to clear, and at least" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert process.returncode == 130
    assert "best found, not proved" in out
    assert "interrupted" in err
    plan = repacker.read_plan(tmp_path / "plan.csv")
    assert len(plan) > 100
    assert not data.constraints.faults(plan)
