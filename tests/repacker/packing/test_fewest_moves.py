import pytest

import auction
import repacker
from tests.support import records


@pytest.mark.slow
def test_minimise_moves_changes_only_channels(cli, town, tmp_path):
    flags = (town, "--max-channel", 24, "--vhf")
    plain = cli("auction", "run", *flags, "--out", "plain", "--json").json
    said = cli("auction", "run", *flags, "--minimise-moves", "--out", "tidy")
    rows = {name: records(tmp_path / name / "stations.csv") for name in ("plain", "tidy")}
    assert [r | {"channel": 0} for r in rows["plain"]] == [r | {"channel": 0} for r in rows["tidy"]]
    moved = [
        int(r["facility_id"]) for r in rows["tidy"] if r["channel"] not in ("", r["home_channel"])
    ]
    people = sum(repacker.load(town).stations[s].population for s in moved)
    assert len(moved) < plain["moved_stations"]
    assert f"{len(moved)} stations (proved fewest); their populations sum to {people:,}" in said.out
    assert f"populations sum to {people:,}" in auction.write_report(tmp_path / "tidy").read_text()
    assert len(repacker.assign(town, tmp_path / "plain").moved) == len(moved)
