import pytest

from repacker import load
from tests.repacker.files.samples import CLEAN, write


@pytest.mark.slow
def test_signs_of_a_cut_file_get_a_warning(tmp_path):
    rows = CLEAN["Interference_Paired.csv"]
    assert load(write(tmp_path)).notices == ()
    cut = load(write(tmp_path, Interference_Paired=rows[: rows.rindex("ADJ-1")]))
    assert "1 under only one; it may be cut short" in cut.notices[0]
    full = load(write(tmp_path, Interference_Paired="CO,14,14,87,125\n" * 2**20))
    assert "exactly 1,048,576 rows" in full.notices[0]
