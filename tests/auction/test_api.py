import re
import subprocess

import pytest

import auction
import repacker
from repacker import Result, Verdict
from tests.auction.fcc.lots import goes_before
from tests.support import ROOT, command

LINE = ROOT / "data" / "three-stations"


def test_section_2_by_hand():
    """Values per unit of volume are 200, 400 and 300: station 2 exits at a base price of 400."""
    given = {"values": LINE / "values.csv", "max_channel": 14}
    assert auction.run(LINE, clock="continuous", **given).payments == {1: 400_000, 3: 400_000}
    # In rounds it exits in the 16th, at 396.114. Whoever comes after it keeps the 15th's 416.962.
    for seed in range(4):
        due = {s: 396_114 if goes_before(s, 2, seed=seed, round=16) else 416_962 for s in (1, 3)}
        assert auction.run(LINE, seed=seed, **given).payments == due
    assert auction.vcg(LINE, **given).payments == {1: 500_000, 3: 600_000}


def test_a_checker_that_always_times_out_reduces_no_price(town):
    class Stuck:
        def check(self, plan, newcomers):
            return Result(Verdict.TIMEOUT)

    for settings in ({}, {"clock": "continuous"}, {"vhf": True, "final_max_channel": 31}):
        run = auction.run(town, checker=lambda _: Stuck(), value_model="bid-data", **settings)
        winners = run.stations.query("outcome == 'winner' and home_band == 'uhf'")
        assert len(winners) > 0
        assert (winners.payment == 900 * winners.volume).all()
        assert run.summary["timeout_payments"] == run.cost
        assert run.plan
        assert not repacker.load(town).constraints.faults(run.plan)


@pytest.mark.slow
def test_mypy_checks_the_keywords(tmp_path):
    calls = [
        "run(max_channel=29, vhf=True)",
        "run(max_chanel=29)",
        "run(seed='1')",
        "vcg(vhf=True)",
    ]
    (tmp_path / "use.py").write_text("\nauction.".join(["import auction", *calls]))
    words = command("mypy", tmp_path / "use.py")  # with no flags, to share `make lint`'s cache
    said = subprocess.run(words, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r"use.py:(\d): error", said) == ["3", "4", "5"]
