import pytest

import auction


def test_owners_come_from_the_same_files(real_bidders, tmp_path):
    (tmp_path / "out.txt").write_text("1\n")
    owners = auction.run(**real_bidders, withhold=tmp_path / "out.txt").rows["owners"]
    assert [(row["owner"], row["stations"]) for row in owners[:2]] == [("Acme", 2), ("Bell", 1)]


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
def test_owners(three_bidders, tmp_path, names, owners, said):
    rows = [f"{station},{name}" for station, name in enumerate(names, 1)]
    (tmp_path / "owners.csv").write_text("\n".join(["FacID,Owner", *rows]))
    run = auction.run(**three_bidders, withhold=[2], owners=tmp_path / "owners.csv")
    assert {row["owner"]: row["stations"] for row in run.rows["owners"]} == owners
    assert [said in notice for notice in run.summary["notices"]] == ([True] if said else [])


def test_owners_in_two_places_that_differ_get_a_notice(three_bidders):
    run = auction.run(**three_bidders, withhold={2: "Acme"}, owners={2: "Bell"})
    assert run.summary["notices"] == [
        "read the owners of 1 station (2) from <owners>, not --withhold"
    ]


def test_owners_need_no_withholding_and_come_before_the_table_s(line_with_areas):
    run = auction.run(
        line_with_areas,
        values=line_with_areas / "values.csv",
        owners={"WEST": "Apex", "MIDDLE": "Apex"},
    )
    assert list(run.stations.owner) == ["Apex", "Apex", "Zenith"]
    assert run.owners.empty
    assert (
        auction.audit(line_with_areas, run, values=line_with_areas / "values.csv").conclusion
        == "all checked"
    )
