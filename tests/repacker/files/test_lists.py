import pytest

import auction
import repacker
from repacker import InputError
from repacker.files.lists import read_ids
from repacker.support.notices import Notices
from tests.repacker.files.samples import write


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


KNOWN = (1, 2, 3)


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
