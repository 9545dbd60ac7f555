"""A folder of the FCC's results with copies and strays."""

import pytest

from repacker import InputError
from tests.auction.market.real_bids import BIDS, FILES, read_results


@pytest.mark.parametrize(
    "name",
    [
        "reverse-stations.csv.bak",
        "~$reverse-stations.xlsx",
        "._reverse-bids-stage1.csv",
        "reverse-stations.csv~",
    ],
)
def test_strays_are_passed_over(results_folder, name):
    clean, notices = read_results(results_folder)
    (results_folder / name).write_text("open")
    assert (read_results(results_folder), notices) == ((clean, []), [])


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
def test_a_second_copy_changes_no_value(results_folder, name, text, said):
    clean, _ = read_results(results_folder)
    (results_folder / name).write_text(text)
    values, (notice,) = read_results(results_folder)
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
def test_what_could_mean_two_things_is_refused(results_folder, name, text, cause):
    (results_folder / f"reverse-{name}.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_results(results_folder)
