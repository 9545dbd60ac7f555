import pytest

from repacker import InputError, load
from tests.repacker.files.samples import CLEAN, meaning, write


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


def test_the_scaled_volume_is_preferred_aloud(tmp_path):
    data = load(write(tmp_path, stations="FacID,Channel,Volume,Scaled Volume\n87,20,3,50\n"))
    assert data.stations[87].volume == 50
    assert data.notices == ("stations.csv: read the column 'Scaled Volume', not 'Volume'",)


def test_na_is_no_name(tmp_path):
    table = CLEAN["stations.csv"].replace('KBBB,US,21,ELY,"Reno, NV"', "NA,US,21,#N/A,nan")
    station = load(write(tmp_path, stations=table)).stations[125]
    assert (station.call_sign, station.city, station.dma) == ("", "", "")
