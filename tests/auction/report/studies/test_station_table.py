import shutil

import auction
from auction.report.studies import station_table


def test_the_table_of_stations_can_be_searched(visit, reference_study, tmp_path):
    winners = auction.load_study(reference_study).stations.query("wins > 0")
    page = visit(shutil.copytree(reference_study, tmp_path / "study"))  # other tests share it
    shown = page.locator("#stations tbody tr:visible")
    assert shown.count() == len(winners)
    station = winners.iloc[-1]
    page.fill("#search", station.call_sign.lower())
    assert shown.count() == winners.call_sign.str.contains(station.call_sign).sum() < len(winners)
    assert station.call_sign in shown.first.inner_text()
    page.fill("#search", "nobody")
    assert (shown.count(), page.locator("#no-match").is_visible()) == (0, True)


def test_a_large_study_shows_whole_treatments(reference_study, monkeypatch):
    study = auction.load_study(reference_study)
    monkeypatch.setattr(station_table, "_MOST_ROWS", 1)
    table = station_table.station_table(study)
    assert (table.treatments, {row["treatment"] for row in table.rows}) == (1, {"portfolio"})
