"""Lists and tables: the published ones load as they are, and a doubtful one is refused."""

import pytest

from repacker import InputError, load, read_plan
from tests.repacker.files.test_inputs import CLEAN, meaning, workbook, write


@pytest.mark.parametrize("text", ["87,125\n1328,15\n", "87 125\n1328 15\n", "87\n125;1328\n"])
def test_a_bare_list_with_a_second_column_is_refused(cli, tmp_path, text):
    data = write(tmp_path / "data")
    (tmp_path / "ids").write_text(text)
    for words in (("repacker", "check", data, "--only"), ("auction", "run", data, "--withhold")):
        assert "ids:2: has several rows and columns" in cli(*words, "ids").refusal


@pytest.mark.parametrize("text", ["87,125\n", "87\n125\n", "FacID,Ch\n87,1328\n125,14\n"])
def test_a_row_a_column_or_a_headed_table_is_a_list(cli, tmp_path, text):
    (tmp_path / "ids").write_text(text)
    said = cli("repacker", "check", write(tmp_path / "data"), "--only", "ids", "--json")
    assert set(said.json["plan"]) == {"87", "125"}


def test_verify_does_not_pass_a_plan_without_channels(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("FacID,Ch\n87,\n125,NA\n")
    assert (
        "nothing to check" in cli("repacker", "verify", write(tmp_path / "d"), "plan.csv").refusal
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stations", "FacID,Channel,Ch\n87,20,20\n125,21,9\n"),
        ("stations", "id,FacID,Channel\n87,87,20\n2,125,21\n"),
        ("values", "FacID,UHFValue,Value\n87,5,5.0\n125,6,7\n1328,1,1\n"),
    ],
)
def test_two_columns_that_differ_are_refused(tmp_path, name, text):
    with pytest.raises(InputError, match=rf"{name}.csv:3: the columns .* differ"):
        meaning(write(tmp_path, **{name: text}), tmp_path / "values.csv")


def test_a_plan_with_two_channel_columns(tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("FacID,Station,Channel,Ch\n87,KAAA,14,14.0\n")
    assert read_plan(plan) == {87: 14}
    for other in ("Ch", "New Channel"):
        plan.write_text(f"FacID,Channel,{other}\n87,14,15\n")
        with pytest.raises(InputError, match="differ"):
            read_plan(plan)


def test_the_scaled_volume_is_preferred_aloud(tmp_path):
    data = load(write(tmp_path, stations="FacID,Channel,Volume,Scaled Volume\n87,20,3,50\n"))
    assert data.stations[87].volume == 50
    assert data.notices == ("stations.csv: read the column 'Scaled Volume', not 'Volume'",)


@pytest.mark.parametrize("save", [str.encode, workbook])
def test_notes_under_a_table_are_skipped_but_no_row_is(tmp_path, save):
    notes = (
        ',,\nNotes:  ,,\n1 A remark; and more.\n"2 Volume=(a)0.5, rounded"\n,Indented\n4,Apart\n'
    )
    table = CLEAN["stations.csv"] + notes
    data = load(write(tmp_path, stations=save(table)))
    assert list(data.stations) == [87, 125, 1328]
    assert data.notices == ("stations.csv: skipped 5 note lines (6, 7, 8, 9, 10)",)
    with pytest.raises(InputError, match=":11: channel is missing"):
        load(write(tmp_path, stations=save(table + "5555,KDDD,US\n")))


@pytest.mark.slow
def test_the_whole_price_sheet_loads(shared, tmp_path):
    sheet, data = shared / "fcc/records/open_prices_with_notes.csv", write(tmp_path / "data")
    (tmp_path / "sheet.xlsx").write_bytes(workbook(sheet.read_text("utf-8-sig")))
    found = [load(data, stations=file).stations for file in (sheet, tmp_path / "sheet.xlsx")]
    assert found[0] == found[1] == load(data, stations=sheet.with_name("open_prices.csv")).stations
    assert len(found[0]) == 2197


def test_a_baseline_has_a_row_a_site_and_places_as_ddmmss(tmp_path):
    rows = ["8,DD,353000,971500,KA,87", "7,DD,363036,981000,KA,87", "7,DD,370000,990000,KA,87"]
    table = "\n".join(["channel,service,lat,lon,fac_callsign,facility_id", *rows])
    data = load(write(tmp_path, stations=table))
    found = data.stations[87]
    assert (found.channel, found.latitude, found.longitude) == (7, 36.51, -98.166667)
    assert len(data.notices) == 2
    with pytest.raises(InputError, match=":3: latitude 367036 is neither"):
        load(write(tmp_path, stations=table.replace("363036", "367036")))


def test_the_2014_baseline_agrees_with_the_later_table(shared, tmp_path):
    book = shared / "fcc/records/US_Station_Baseline_2014May20.xlsx"
    write(tmp_path).joinpath("stations.csv").unlink()
    (tmp_path / book.name).symlink_to(book)
    old, new = load(tmp_path).stations, load(shared / "fcc/us-2013").stations
    assert (len(old), old[60341].channel) == (2217, 7)
    common = old.keys() & new.keys()
    apart = [
        abs(old[s].latitude - new[s].latitude) + abs(old[s].longitude - new[s].longitude)
        for s in common
    ]
    assert sum(degrees < 0.01 for degrees in apart) > 0.9 * len(common) > 1800


def test_satfcs_names_and_questions_of_2013(cli, tmp_path):
    (tmp_path / "domains.csv").write_text("DOMAIN,1,5,14,15\nDOMAIN,2,5,14,15\n")
    (tmp_path / "interferences.csv").write_text("CO,14,51,1,2\n")
    (tmp_path / "STATIONS.CSV").write_text("FACILITY_ID,FAC_CHANNEL,SERVICE_POPULATION,\n1,20,9,\n")
    assert load(tmp_path).stations[1].population == 9
    for settings, code in (("UHF\nHIGHEST,15", 0), ("UHF\nHIGHEST,14", 1), ("LVHF", 0), ("X", 2)):
        (tmp_path / "q.csv").write_text(f"FC_TIMEOUT,5000\nBAND,{settings}\n1\n2\n")
        assert cli("repacker", "check", ".", "--problem", "q.csv").code == code


@pytest.mark.slow
@pytest.mark.parametrize("name", ["1", "2", "_UNSAT", "_hard", "_timeout"])
def test_satfcs_sample_questions(cli, shared, name):
    question = shared / f"fcc/satfc-questions/Sample_Question_File{name}.csv"
    said = cli("repacker", "check", shared / "fcc/us-2013", "--problem", question, "--json")
    assert said.json["verdict"] == ("feasible" if name.isdigit() else "infeasible")
