import subprocess

import pytest

from auction.market.inputs.fcc_results import FccResults
from scripts.real_auction import real_stage_1
from tests.scripts.results.pages import block_from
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
    out = tmp_path / "real-auction"
    flags = ("--other", folders[0], "--seeds", 1, "--out", out)
    words = command("scripts.real_auction", *folders, *flags)
    printed = subprocess.check_output(words, cwd=ROOT, text=True)
    assert "| The real auction | 54.9 | 86.4 | 54.6 | 40.3 | 10.1 |" in printed
    assert "final UHF stations, 0 to 0 more must go" in printed
    assert (out / "stage-1.png").stat().st_size > 10_000
    assert [row["stages"] for row in records(out / "study" / "results.csv")] == ["4"] * 7
    block = block_from(tmp_path, "real auction")
    (row,) = (line for line in printed.splitlines() if line.startswith("| `oklahoma-2015`"))
    assert row in block
    assert "0 under `oklahoma-2015`" in " ".join(block.split())
