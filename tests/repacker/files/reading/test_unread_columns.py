"""A column that is passed over is explained."""

import pytest

import auction
import repacker
from tests.repacker.files.samples import notices_of, write


@pytest.mark.parametrize(
    ("setting", "header", "other", "said"),
    [
        ("values", "UHFValue,Adjusted Value", (9, 8, 7), "'UHFValue', not 'Adjusted Value'"),
        ("values", "UHFValue,Participates", "YNY", "whatever its 'Participates' column"),
        ("volumes", "Volume,new_volume", (9, 8, 7), "'Volume', not 'new_volume'"),
        ("stations", "Channel,New Channel", (14, 15, 16), "'Channel', not 'New Channel'"),
    ],
)
def test_other_tables_name_what_they_pass_over(saved, tmp_path, setting, header, other, said):
    rows = [f"{s},20,{cell},5000" for s, cell in zip((87, 125, 1328), other, strict=True)]
    file = saved("\n".join([f"FacID,{header},Population", *rows]))
    notices = auction.run(write(tmp_path / "data"), **{setting: file}).summary["notices"]
    assert any(said in notice for notice in notices)


DATA = repacker.generate(10)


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
