import pytest

from repacker import InputError, load
from tests.repacker.files.samples import CLEAN, notices_of, workbook, write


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


def test_rs_row_names_are_named_and_so_is_the_files_own_separator(tmp_path):
    with pytest.raises(InputError, match=r":2: .* a tab unquoted.* R's row names"):
        notices_of(tmp_path, '"FacID"\t"Channel"\n"1"\t87\t20\n')
    with pytest.raises(InputError, match=r":3: .* a semicolon unquoted\?$"):
        notices_of(tmp_path, "FacID;Channel\n1;20\n2;20;x\n")
