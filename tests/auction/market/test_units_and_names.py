"""One spelling with two meanings: owners' names, commas in amounts, and units."""

import pytest

import auction
from auction.settings.setting_checks import checked_settings
from repacker import InputError
from tests.support import co_channel, market


@pytest.fixture
def given(tmp_path):
    values = {1: 200_000, 2: 800_000, 3: 300_000}
    return market(tmp_path, co_channel({s: [14, 15] for s in values}), values)


@pytest.mark.parametrize(
    ("names", "owners", "said"),
    [
        (("NA", "NA", "Acme"), {"station 1": 1, "station 2": 1, "Acme": 1}, None),
        (("#N/A", "nan", "null"), {"station 1": 1, "station 2": 1, "station 3": 1}, None),
        (("ACME", "Acme", " acme "), {"ACME": 3}, "as one owner"),
        (("T\u00e9l", "Te\u0301l", "B"), {"T\u00e9l": 2, "B": 1}, "as one owner"),
        (("Acme Inc.", "Acme Inc", "B"), {"Acme Inc.": 1, "Acme Inc": 1, "B": 1}, "as different"),
    ],
)
def test_owners(given, tmp_path, names, owners, said):
    rows = [f"{station},{name}" for station, name in enumerate(names, 1)]
    (tmp_path / "owners.csv").write_text("\n".join(["FacID,Owner", *rows]))
    run = auction.run(**given, withhold=[2], owners=tmp_path / "owners.csv")
    assert {row["owner"]: row["stations"] for row in run.rows["owners"]} == owners
    assert [said in notice for notice in run.summary["notices"]] == ([True] if said else [])


def test_owners_in_two_places_that_differ_get_a_notice(given):
    run = auction.run(**given, withhold={2: "Acme"}, owners={2: "Bell"})
    assert run.summary["notices"] == [
        "read the owners of 1 station (2) from <owners>, not --withhold"
    ]


@pytest.mark.parametrize(
    "revenues",
    ["19,768,437,378", "$19,768,437,378.00", "500,250", "2e9,1,500,125", [19, 768, 437, 378]],
)
def test_revenues_with_thousands_commas_are_refused(revenues):
    with pytest.raises(InputError, match="commas separate the revenues"):
        checked_settings({"revenues": revenues})


@pytest.mark.parametrize(
    ("revenues", "meant"),
    [
        ("0,2e9", (0, 2 * 10**9)),
        ("5,100e7", (5, 10**9)),
        ("500, 250", (500, 250)),
        (["1,500,250"], (1_500_250,)),
    ],
)
def test_other_revenues_are_read(revenues, meant):
    assert checked_settings({"revenues": revenues})["revenues"] == meant


def test_a_budget_that_could_be_read_two_ways_is_refused():
    with pytest.raises(InputError, match="ambiguous"):
        checked_settings({"budget": "500.000"})


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"values": {1: 0.2, 2: 0.8, 3: 3}}, "are they in thousands or millions?"),
        ({"values": dict.fromkeys((1, 2, 3), 10**9)}, "the values exceed every opening price"),
        ({"budget": 25}, "--budget is read as dollars"),
        ({"revenues": "19,7e9"}, "that of stage 1 is only $19"),
    ],
)
def test_amounts_in_other_units_get_a_warning(given, settings, said):
    assert auction.run(**given).summary["notices"] == []
    notices = auction.run(**given | settings).summary["notices"]
    assert any(notice.startswith("warning") and said in notice for notice in notices)


@pytest.mark.parametrize("play", [auction.run, auction.vcg])
def test_cash_flows_are_in_millions(given, play):
    def run(mean):
        flows = dict.fromkeys((1, 2, 3), (mean, 7, -20))
        return play(given["data"], value_model="cash-flow", cash_flows=flows)

    assert run(100).stations.value.between(4 * 10**8, 10**9).all()
    notices = " ".join(run(20_000).summary["notices"])
    assert "MeanCF is read as millions of dollars" in notices
    assert "the values exceed every opening price" in notices
