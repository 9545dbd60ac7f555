import pytest

import auction
from repacker import InputError


def test_wrong_or_missing_areas_are_noticed(line_with_areas, tmp_path):
    folder = tmp_path / "run"
    values = {1: 200_000, 2: 400_000, 3: 300_000}
    auction.run(line_with_areas, values=values, clock="continuous").save(folder)
    areas = folder / "areas.csv"
    right = areas.read_text()
    areas.write_text(right.replace("400000", "400001", 1))
    (fault,) = auction.audit(line_with_areas, folder).faults
    assert fault.startswith("areas.csv:2: the row has payments 400001")
    areas.write_text(right)
    for file in (areas, folder / "stations.csv"):
        file.write_text(file.read_text().replace("New York, NY", "Boston, MA"))
    (fault,) = auction.audit(line_with_areas, folder).faults
    assert fault.startswith("stations.csv:2: station 1 has area =Boston, MA")
    areas.unlink()
    with pytest.raises(InputError, match=r"areas\.csv: cannot be read"):
        auction.load_run(folder)
