"""The FCC's results with files that are cut short."""

import shutil

import pytest

from tests.auction.market.real_bids import BIDS, read_results

REAL = ["stations", "initial_commitments", "bids-stage1", "winning_bids"]


@pytest.mark.parametrize("rows", [1, 2, 3])
def test_bids_that_stop_early_get_a_warning(results_folder, rows):
    (results_folder / "reverse-bids-stage1.csv").write_text(
        "".join(BIDS.splitlines(True)[: 1 + rows])
    )
    (notice,) = read_results(results_folder)[1]
    assert notice.startswith("warning")
    assert str(results_folder) not in notice  # a summary has the same bytes wherever its inputs are
    assert "had neither dropped out nor won at that price" in notice


@pytest.mark.slow
def test_the_real_records_agree_with_each_other(shared):
    assert read_results(shared / "fcc" / "records")[1] == []


@pytest.mark.slow
@pytest.mark.parametrize("with_totals", [False, True])
@pytest.mark.parametrize(
    ("name", "lost", "alone", "by_totals"),
    [
        ("bids-stage1", 1, "25,238 of the real auction's 25,239", "lack 1, the first in round 52"),
        ("bids-stage1", 124, "stop in round 50 of stage 1", "lack 124, the first in round 51"),
        ("winning_bids", 1, "174 of the real auction's 175", "not the $10,054,676,822"),
        ("initial_commitments", 30, "the initial commitments lack", "commitments lack"),
    ],
)
def test_a_real_file_cut_at_the_end_of_a_row(
    shared, tmp_path, name, lost, alone, by_totals, with_totals
):
    for kind in [*REAL, "statistics", "auction_summary"] if with_totals else REAL:
        shutil.copyfile(
            shared / f"fcc/records/reverse-{kind}.csv", tmp_path / f"reverse-{kind}.csv"
        )
    file = tmp_path / f"reverse-{name}.csv"
    file.write_bytes(b"".join(file.read_bytes().splitlines(True)[:-lost]))
    assert (by_totals if with_totals else alone) in " ".join(read_results(tmp_path)[1])
