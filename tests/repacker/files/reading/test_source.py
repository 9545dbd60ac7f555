import gzip
import shutil
import zipfile

import pytest

from repacker import InputError, load
from tests.repacker.files.samples import CLEAN, meaning, write


def test_zips_and_other_names(tmp_path):
    clean = write(tmp_path / "clean")
    names = ("domain_2013July15.CSV", "INTERFERENCE_PAIRED.csv.gz", "Stations.csv")
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        for name, text in zip(names, CLEAN.values(), strict=False):
            packed = gzip.compress(text.encode()) if name.endswith("gz") else text
            archive.writestr(f"Constraint Files/{name}", packed)
    values = clean / "values.csv"
    assert meaning(tmp_path / "data.zip", values) == meaning(clean, values)
    shutil.copy(clean / "Domain.csv", clean / "Domain_2015.csv")
    with pytest.raises(InputError, match="ambiguous"):
        load(clean)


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
