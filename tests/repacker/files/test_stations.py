import pytest

from repacker import InputError, load, read_plan
from repacker.files.lists import read_ids
from repacker.support.notices import Notices
from tests.repacker.files.samples import CLEAN, workbook, write


def test_an_unknown_country_is_counted(tmp_path):
    data = load(write(tmp_path, stations=CLEAN["stations.csv"].replace("KBBB,US", "KBBB,UZ")))
    assert data.notices == ("stations.csv: 1 station (125) of an unknown country cannot bid",)


def test_tvstudy_populations_must_keep_their_order(tmp_path):
    table = "FacID,SrcKey,Country,Ch,Population,Population,Population\n87,1,US,20,{},8,{}\n"
    assert load(write(tmp_path, stations=table.format(9, 7))).stations[87].population == 7
    with pytest.raises(InputError, match="csv:2: the Population columns are not in TVStudy's"):
        load(write(tmp_path, stations=table.format(7, 9)))


@pytest.mark.slow
def test_the_fccs_station_tables_agree(shared, tmp_path):
    def stations(*names, convert=False):
        folder = tmp_path / f"{names[0]}-{convert}"
        write(folder).joinpath("stations.csv").unlink()
        for name in names:
            content = (shared / "fcc" / "records" / f"{name}.csv").read_bytes()
            content = workbook(content.decode("utf-8-sig")) if convert else content
            (folder / f"{name}.{'xlsx' if convert else 'csv'}").write_bytes(content)
        return load(folder).stations

    info, sheet = stations("station_info", "volumes"), stations("open_prices")
    tvstudy, ours = stations("parameters"), load(shared / "fcc" / "us-2013").stations
    assert stations("open_prices", convert=True) == sheet
    assert (len(info), sum(s.country == "CA" for s in info.values()) > 700) == (2990, True)
    for table, columns in (
        (sheet, ("channel", "population", "volume")),
        (tvstudy, ("channel", "population", "country", "latitude", "longitude")),
        (ours, ("channel", "population", "volume", "latitude", "longitude")),
    ):
        common = table.keys() & info.keys()
        assert len(common) > 2000
        for column in columns:
            found, expected = ([getattr(t[s], column) for s in common] for t in (table, info))
            assert found == pytest.approx(expected, abs=1e-4), column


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
