import subprocess

import pytest

from auction.market.inputs.fcc_results import FccResults
from scripts.real_auction import real_stage_1
from tests.support import ROOT, command, records


@pytest.mark.slow
def test_the_real_stage_1_from_the_bids_follows_the_fccs_own_totals(shared):
    folder = shared / "fcc" / "records"
    totals = [row for row in records(folder / "reverse-statistics.csv") if row["stage"] == "1"]
    frozen, dropped = real_stage_1(FccResults(folder))
    paid = [int(row["provisionally_winning_compensation"]) for row in totals]
    assert frozen == pytest.approx(paid, rel=0.02)
    assert dropped == pytest.approx([int(row["exited_voluntarily_count"]) for row in totals], 0.05)


@pytest.mark.slow
def test_the_real_bidders_of_a_region_run_through_four_stages(shared, tmp_path):
    folders = (shared / "fcc" / "oklahoma-2015", shared / "fcc" / "records")
    words = command("scripts.real_auction", *folders, "--seeds", 1, "--out", tmp_path)
    printed = subprocess.check_output(words, cwd=ROOT, text=True)
    assert "| The real auction | 54.9 | 86.4 | 54.6 | 40.3 | 10.1 |" in printed
    assert "final UHF stations, 0 to 0 more must go" in printed
    assert (tmp_path / "stage-1.png").stat().st_size > 10_000
    assert [row["stages"] for row in records(tmp_path / "study" / "results.csv")] == ["4"] * 6
