"""A folder of the FCC's results with copies, strays and files that are cut short."""

import shutil

import pytest

from auction.market.inputs.fcc_results import FccResults
from repacker import InputError
from tests.auction.market.real_bids import FILES

BIDS = (
    "stage,round,facility_id,round_held_option,bid_option,bid_option_price,benchmark_overprice\n"
    "1,1,2,Move to Low-VHF,Move to Low-VHF,200000,60\n1,1,1,Go off-air,Go off-air,855000,\n"
    "1,2,2,Move to Low-VHF,Drop out of bidding,,10\n1,2,1,Go off-air,Drop out of bidding,,\n"
)
REAL = ["stations", "initial_commitments", "bids-stage1", "winning_bids"]


@pytest.fixture
def folder(tmp_path):
    commitments = FILES["initial_commitments"] + "9,Preferred,,\n"
    for name, text in (FILES | {"bids-stage1": BIDS, "initial_commitments": commitments}).items():
        (tmp_path / f"reverse-{name}.csv").write_text(text)
    return tmp_path


def read(folder):
    found = FccResults(folder)
    return {s: (p.accepted, p.refused) for s, p in found.participants.items()}, list(found.notices)


@pytest.mark.parametrize(
    "name",
    [
        "reverse-stations.csv.bak",
        "~$reverse-stations.xlsx",
        "._reverse-bids-stage1.csv",
        "reverse-stations.csv~",
    ],
)
def test_strays_are_passed_over(folder, name):
    clean, notices = read(folder)
    (folder / name).write_text("open")
    assert (read(folder), notices) == ((clean, []), [])


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("reverse-bids-stage1 (1).csv", BIDS, "a copy of reverse-bids-stage1.csv"),
        ("reverse-bids.csv", BIDS.replace(",", ";"), "read once the repeated bids of 4 lines"),
        ("reverse-bids-stage1.csv", BIDS + BIDS.splitlines()[3], "read once the repeated bids"),
        ("reverse-stations (2).csv", FILES["stations"], "a copy of reverse-stations.csv"),
        ("Copy of reverse-stations.csv", "other", "not Copy of reverse-stations.csv"),
    ],
)
def test_a_second_copy_changes_no_value(folder, name, text, said):
    clean, _ = read(folder)
    (folder / name).write_text(text)
    values, (notice,) = read(folder)
    assert (values, said in notice) == (clean, True)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("bids-stage1 (1)", BIDS.replace("200000", "1"), "station 2 has another bid in round 1"),
        ("stations (1)", FILES["stations"].replace("1000", "7"), "ambiguous: both"),
        (
            "stations",
            FILES["stations"].replace("2,Acme,UHF", "2,Acme,UFH"),
            ":3: pre_auction_band is 'UFH'",
        ),
        (
            "stations",
            FILES["stations"].replace("1,Acme,UHF", "1,Acme,"),
            ":2: pre_auction_band is ''",
        ),
    ],
)
def test_what_could_mean_two_things_is_refused(folder, name, text, cause):
    (folder / f"reverse-{name}.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(folder)


@pytest.mark.parametrize("rows", [1, 2, 3])
def test_bids_that_stop_early_get_a_warning(folder, rows):
    (folder / "reverse-bids-stage1.csv").write_text("".join(BIDS.splitlines(True)[: 1 + rows]))
    (notice,) = read(folder)[1]
    assert notice.startswith("warning")
    assert str(folder) not in notice  # a summary has the same bytes wherever its inputs are
    assert "had neither dropped out nor won at that price" in notice


@pytest.mark.slow
def test_the_real_records_agree_with_each_other(shared):
    assert read(shared / "fcc" / "records")[1] == []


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
    assert (by_totals if with_totals else alone) in " ".join(read(tmp_path)[1])
