"""A reader never picks one of two candidates, or passes over a column that selects, in silence."""

import warnings

import pytest

import auction
import repacker
from repacker import InputError, load, read_plan
from repacker.files.lists import read_ids
from repacker.support.notices import Notices
from tests.repacker.files.test_inputs import CLEAN, write
from tests.support import ROOT, records

KNOWN = (1, 2, 3)
NEW_CHANNELS = [
    *("Proposed Channel", "Assigned Channel", "ch_new", "NewCh", "Repacked", "Channel (after)"),
    *("Post Channel", "Assignment", "proposedchannel", "Final RF"),
]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("heading", [*NEW_CHANNELS, "Channel B", "Alt Ch"])
def test_a_plan_with_a_second_channel_is_refused(saved, heading):
    with pytest.raises(InputError, match=r"file.csv:3: the columns .* differ"):
        read_plan(saved(f"Station,Channel,{heading}\n1,14,14\n2,15,14\n"))


@pytest.mark.parametrize("old", ["Old Channel", "Current Ch", "Pre-Auction Channel", "PC"])
@pytest.mark.parametrize("new", ["Channel", *NEW_CHANNELS])
def test_a_new_channel_beside_an_old_one_is_read(saved, old, new):
    notices = []
    assert read_plan(saved(f"FacID,{old},{new}\n1,40,14\n2,41,15\n"), notices) == {1: 14, 2: 15}
    assert notices == []


def test_an_unknown_column_of_channels_is_named(saved):
    with pytest.warns(UserWarning, match="'Kanal' looks like channels too"):
        assert read_plan(saved("FacID,Channel,Kanal\n1,14,20\n")) == {1: 14}


@pytest.mark.parametrize("blank", ["", "n/a", "NA", "-"])
def test_a_blank_channel_is_said_to_be_off_the_air(saved, blank):
    with pytest.warns(UserWarning, match=r"1 station \(2\) without a channel, read as off the air"):
        assert read_plan(saved(f"FacID,Channel\n1,14\n2,{blank}\n")) == {1: 14}


@pytest.mark.parametrize(
    ("no", "yes"), [("FALSE", "TRUE"), ("no", "Yes"), (0, 1), ("", "x"), ("NA", "Y")]
)
@pytest.mark.parametrize(
    ("kind", "heading"), [("keep", "Keep?"), ("withhold", "withheld"), ("only", "Include")]
)
def test_a_lists_own_column_is_honoured(saved, kind, heading, no, yes):
    notices = Notices()
    file = saved(f"FacID,{heading}\n1,{no}\n2,{yes}\n")
    assert read_ids(file, KNOWN, notices, kind) == [2]
    assert list(notices) == [f"file.csv: left out 1 station (1) not marked under {heading!r}"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("FacID,Keep\n1,yes\n2,maybe\n", ":3: 'Keep' is 'maybe', not yes or no"),
        ("FacID,Exclude\n1,yes\n2,no\n", ":3: the column 'Exclude' seems to choose"),
        ("FacID,Withhold\n1,0\n2,1\n", ":2: the column 'Withhold' seems to choose"),
    ],
)
def test_a_column_that_selects_in_another_way_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_ids(saved(text), KNOWN, Notices(), "keep")


def test_any_other_yes_or_no_gets_a_warning(saved):
    notices = Notices()
    assert read_ids(saved("FacID,Public\n1,yes\n2,no\n"), KNOWN, notices, "keep") == [1, 2]
    assert "every row was read, whatever its 'Public' column says" in next(iter(notices))


def test_the_commands_honour_the_column(cli, saved, tmp_path):
    data = write(tmp_path / "data")
    marks = saved("FacID,Owner,Withhold,Keep,Only\n87,A,no,yes,no\n125,A,yes,no,yes\n")
    assert list(auction.run(data, withhold=marks).owners.withheld) == [1, 0]
    assert set(cli("repacker", "check", data, "--only", marks, "--json").json["plan"]) == {"125"}
    cleared = repacker.clear(data, 14, keep=marks, weight={87: 1, 125: 9, 1328: 1}).cleared
    assert cleared == (125, 1328)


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


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("domains.csv", "DOMAIN,87,20\n", "read Domain.csv, not domains.csv"),
        ("Domain - Copy.csv", "DOMAIN,87,20\n", "read Domain.csv, not Domain - Copy.csv"),
        ("stations_v2.csv", "FacID,Ch\n87,9\n", "read stations.csv, not stations_v2.csv"),
        ("station_info.csv", "FacID,Ch\n87,9\n", "read stations.csv, not station_info.csv"),
        (
            "volumes.csv",
            "FacID,Volume\n87,5\n",
            "read the volumes of stations.csv, not those of volumes.csv",
        ),
    ],
)
def test_a_second_file_for_one_role_is_named(tmp_path, name, text, said):
    (write(tmp_path) / name).write_text(text)
    assert load(tmp_path).notices == (said,)


@pytest.mark.parametrize("others", ['"250,000"', '"$1,250,000"', "250 000", "250000"])
@pytest.mark.parametrize(("setting", "heading"), [("values", "UHFValue"), ("volumes", "Volume")])
def test_fifty_or_fifty_thousand_is_refused(saved, tmp_path, setting, heading, others):
    file = saved(f"FacID,{heading}\n87,{others}\n125,50.000\n1328,7\n")
    with pytest.raises(InputError, match=r"file.csv:3: .*'50.000' is ambiguous"):
        auction.run(write(tmp_path / "data"), **{setting: file})


def test_three_decimals_throughout_are_decimals(saved, tmp_path):
    file = saved('FacID,UHFValue\n87,"250,000.000"\n125,50.000\n1328,7.125\n')
    assert list(auction.run(write(tmp_path / "data"), values=file).stations.value) == [
        250_000,
        50,
        7,
    ]


def test_a_heading_in_thousands_is_refused(saved, tmp_path):
    with pytest.raises(InputError, match=r"file.csv:1: the column .* is in thousands"):
        auction.run(write(tmp_path / "data"), values=saved("FacID,Value ($000)\n87,5\n"))


def test_options_given_in_two_ways_must_agree(saved, tmp_path):
    file = saved("FacID,UHFValue,Options,off_air_option\n87,5,off_air,Y\n125,5,off_air,N\n1328,5\n")
    with pytest.raises(InputError, match=":3: Options and the columns for each option differ"):
        auction.run(write(tmp_path / "data"), values=file)


def test_a_problem_has_one_cutoff(cli, saved, tmp_path):
    file = saved("CUTOFF,1\nCUTOFF,60\n87,-1,14\n")
    said = cli("repacker", "check", write(tmp_path / "data"), "--problem", file)
    assert ":2: there is already another CUTOFF" in said.refusal


def test_na_is_no_name(tmp_path):
    table = CLEAN["stations.csv"].replace('KBBB,US,21,ELY,"Reno, NV"', "NA,US,21,#N/A,nan")
    station = load(write(tmp_path, stations=table)).stations[125]
    assert (station.call_sign, station.city, station.dma) == ("", "", "")


def test_a_table_with_a_row_for_each_site(saved, tmp_path):
    file = saved("FacID,Site,Ch,Lat,Lon\n87,1,20,353000,971500\n87,2,20,363000,981500\n125,,21,,\n")
    data = load(write(tmp_path / "data"), stations=file)
    assert (data.stations[87].latitude, data.stations[87].longitude) == (35.5, -97.25)
    assert data.notices == ("file.csv: took the first site of 1 station (87)",)
    assert read_ids(file, (87, 125), Notices()) == [87, 125]


def test_the_fccs_final_plan_serves_as_a_station_table(shared):
    file, notices = shared / "fcc/records/post_auction_parameters.csv", []
    stations = load(shared / "fcc/ny-2015", stations=file).stations
    assert {s: station.channel for s, station in stations.items()} == read_plan(file, notices)
    assert not any(notice.startswith("warning") for notice in notices)


@pytest.mark.parametrize("run", ["1/run", "1/vhf/run", "2/run", "3/run"])
def test_a_runs_own_table_is_a_plan_without_doubts(run):
    folder = ROOT / "tests" / "auction" / "formats" / run
    on_air = [row for row in records(folder / "stations.csv") if row["channel"]]
    expected = {int(row["facility_id"]): int(row["channel"]) for row in on_air}
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert read_plan(folder) == expected != {}
