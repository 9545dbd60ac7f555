"""A column that is passed over, or a row that is too wide, is explained."""

import pytest

import auction
import repacker
from repacker import InputError
from repacker.files.reading.source import File
from repacker.files.stations import read_stations
from repacker.support.notices import Notices

DATA = repacker.generate(10)


def notices_of(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    notices = Notices()
    read_stations(File(tmp_path / "table.csv"), notices)
    return list(notices)


@pytest.mark.parametrize(
    ("heading", "ours"),
    [
        ("nielsen_dma", "DMA"),
        ("TV Market", "DMA"),
        ("comm_city", "City"),
        ("comm_state", "State"),
        ("Licensee", "Owner"),
        ("tx_lat", "Lat"),
        ("lng", "Lon"),
        ("pop_2010", "Population"),
        ("FCC volume", "Volume"),
        ("is_eligible", "Eligible"),
        ("call letters", "Call"),
    ],
)
def test_an_optional_column_under_another_heading_gets_a_notice(tmp_path, heading, ours):
    assert notices_of(tmp_path, f"FacID,Channel,{heading}\n1,20,5\n") == [
        f"table.csv: did not read the column {heading!r}; call it {ours} if it is meant as that"
    ]


@pytest.mark.parametrize("text", ["Notes\n1,20,x", "Market\n1,20,", "DMA,DMA Rank\n1,20,A,3"])
def test_a_column_that_is_empty_or_something_else_gets_none(tmp_path, text):
    assert notices_of(tmp_path, f"FacID,Channel,{text}\n") == []


def test_so_does_one_among_the_values_or_beside_the_withheld():
    ids = list(DATA.stations)
    values = {"FacID": ids, "UHFValue": [10**7] * 10, "allowed_options": ["off_air"] * 10}
    withheld = {"FacID": [1], "Company": ["Acme"]}
    run = auction.run(DATA, values=values, withhold=withheld, checker="greedy")
    for remedy in ("'allowed_options'; call it Options", "'Company'; call it Owner"):
        assert remedy in "".join(run.summary["notices"])


def test_rs_row_names_are_named_and_so_is_the_files_own_separator(tmp_path):
    with pytest.raises(InputError, match=r":2: .* a tab unquoted.* R's row names"):
        notices_of(tmp_path, '"FacID"\t"Channel"\n"1"\t87\t20\n')
    with pytest.raises(InputError, match=r":3: .* a semicolon unquoted\?$"):
        notices_of(tmp_path, "FacID;Channel\n1;20\n2;20;x\n")
