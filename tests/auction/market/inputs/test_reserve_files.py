from pathlib import Path

import pandas as pd
import pytest

import auction
from repacker import InputError
from tests.auction.markets import one_channel


@pytest.fixture
def given(tmp_path):
    """Station 1 stays out, so that the others all win at $900,000."""
    areas = {1: "Boston, MA", 2: "Boston, MA", 3: "Boston, MA", 4: "Tulsa"}
    signs = {1: "WAAA", 2: "WBBB-TV", 3: "WCCC", 4: "KDDD"}
    values = {1: 10**7, 2: 5, 3: 5, 4: 5}
    return one_channel(tmp_path, values, dma=areas, call_sign=signs, population={3: 2001})


@pytest.fixture
def with_file(cli, given):
    given["data"].save("data")

    def run(text):
        Path("reserves.csv").write_text(text)
        words = ("--values", given["values"], "--reserve-prices", "reserves.csv")
        return cli("auction", "run", "data", *words, "--out", "run")

    return run


@pytest.mark.parametrize(
    ("text", "paid"),
    [
        ("FacID,Reserve\n2,5000\n4,\n", [5000, 900_000, 900_000]),
        ('Call Sign,Reserve Price\nwbbb,"$5,000.99"\n', [5000, 900_000, 900_000]),
        ('DMA,Reserve\n"BOSTON, MA",5000\nTulsa,7000\n', [5000, 5000, 7000]),
        ("area;Reserve ($ per person)\nBoston, MA;2,5\n", [2500, 5002, 900_000]),
        ("Area,FacID,Reserve\nTulsa,3,5000\n", [900_000, 5000, 900_000]),
        ('FacID,Reserve\n"Boston, MA",5000\n3,9000\n2,4000\n', [4000, 5000, 900_000]),
    ],
)
def test_a_table_is_by_station_or_by_area(with_file, cli, text, paid):
    assert with_file(text).code == 0
    assert list(auction.load_run("run").payments.values()) == paid
    words = ("--values", "values.csv", "--reserve-prices", "reserves.csv", "--json")
    assert cli("auction", "audit", "data", "run", *words).json["conclusion"] == "all checked"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "Area,Reserve\nTulsa,1\nTusla,5\n",
            "reserves.csv:3: the data has no area 'Tusla'; did you mean",
        ),
        ("FacID,Reserve\n2,-1\n", "reserves.csv:2: a reserve must be from 0"),
        ("FacID,Reserve\n2,cheap\n", "reserves.csv:2: reserve"),
        ("Area,Reserve\nTulsa,1\ntulsa,2\n", "reserves.csv:3: 'tulsa' is already on line 2"),
        ("FacID,Reserve\n2,1\n,2\n", "reserves.csv:3: names no station or area"),
        ("FacID,Reserve\n77,1\n", "names no station or area of the data"),
        ("FacID,Reserve\n2,n/a\n", "gives no station of the data a reserve"),
        ("Place,Reserve\nTulsa,1\n", "needs a header row with FacID/Area"),
        ("FacID,Reserve,PerPerson\n2,5000,3\n", "differ"),
    ],
)
def test_a_bad_table_is_refused_before_the_run(with_file, text, cause):
    assert cause in with_file(text).refusal
    assert not Path("run").exists()


def test_unknown_stations_and_tiny_reserves_get_a_warning(with_file):
    said = with_file("FacID,Reserve\n2,25\n77,25\n3,\n")
    assert "took a blank as no reserve, on 1 line (4)" in said.err
    assert "ignored 1 station (77) not in the data" in said.err
    assert "head the column PerPerson" in said.err


@pytest.mark.parametrize(
    "table",
    [
        {"Tulsa": 7000},
        {"KDDD": 7000},
        pd.Series({"Tulsa": 7000}),
        pd.DataFrame({"area": ["Tulsa"], "PerPerson": [7]}),
        pd.DataFrame({"area": ["Tulsa"], "reserve": [7000]}).set_index("area"),
    ],
)
def test_a_table_in_memory(given, table):
    assert auction.run(**given, reserve_prices=table).payments[4] == 7000


@pytest.mark.parametrize("name", ["Tusla", "TUSLA", "Nowhere, ZZ"])
def test_an_unknown_area_in_memory_is_refused(given, name):
    with pytest.raises(InputError, match=f"or area '{name}'"):
        auction.run(**given, reserve_prices={"Tulsa": 7000, name: 7000})
