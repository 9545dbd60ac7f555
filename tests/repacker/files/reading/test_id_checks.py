"""Row numbers are never taken for facility ids in silence."""

import pandas as pd
import pytest

import auction
import repacker
from repacker import InputError

DATA = repacker.generate(30)
SETTINGS = {"max_channel": 17, "checker": "greedy"}


@pytest.fixture(scope="module")
def table():
    """A run's stations, whose index is pandas' row numbers. Some of those are also ids."""
    return auction.run(DATA, **SETTINGS).stations


def run_with(tmp_path, name, text):
    (tmp_path / "given.csv").write_text(text)
    return auction.run(DATA, **SETTINGS, **{name: tmp_path / "given.csv"})


@pytest.mark.parametrize(
    ("name", "column"),
    [("volumes", "volume"), ("values", "value"), ("start_from", "home_channel")],
)
@pytest.mark.parametrize(
    "reorder",
    [lambda s: s.sort_values(), lambda s: s[::-1], lambda s: s.sort_values().to_dict()],
    ids=["sorted", "reversed", "dict"],
)
def test_a_reordered_series_is_refused(table, name, column, reorder):
    with pytest.raises(InputError, match="row numbers"):
        auction.run(DATA, **SETTINGS, **{name: reorder(table[column])})


def test_so_is_every_other_table_that_kept_its_row_numbers(table):
    by_volume = table.sort_values("volume")
    stations = by_volume[["home_channel", "volume"]].rename(columns={"home_channel": "Channel"})
    for given in (
        {"volumes": by_volume[["volume"]]},
        {"stations": stations},
        {"withhold": by_volume.facility_id.isin([7, 11])},
        {"scoring": auction.Weighted(by_volume.volume)},
    ):
        with pytest.raises(InputError, match="row numbers"):
            auction.run(DATA, **SETTINGS, **given)
    with pytest.raises(InputError, match="row numbers"):
        repacker.clear(DATA, 17, weight=by_volume.volume)


def test_a_filtered_series_whose_row_numbers_are_all_ids_warns(table):
    mask = table[table.index > 2].facility_id.isin([7, 11])
    with pytest.warns(UserWarning, match="it may be row numbers"):
        auction.run(DATA, **SETTINGS, withhold=mask)


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_index_of_ids_is_read_without_a_word(table):
    by_id = table.set_index("facility_id", drop=False).facility_id.isin([7, 11])
    for mask in (by_id[by_id.index < 12], pd.Series({7: True, 8: False, 11: True})):
        assert auction.run(DATA, **SETTINGS, withhold=mask).evidence["withheld"] == [7, 11]


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("withhold", "id,callsign,owner\n1,SYN-21,Acme\n2,SYN-22,Acme\n", 2),
        ("withhold", "id,call letters\n1,SYN-1\n2,SYN-2\n3,SYN-22\n", 4),
        ("owners", "FacID,Station,Owner\n1,SYN-1,A\n2,SYN-22,A\n", 3),
        ("volumes", "id,Name,Volume\n1,syn-21,5\n", 2),
        ("start_from", "id,Call Sign,Channel\n1,SYN-21,14\n", 2),
        ("stations", "id,Call,Channel,Population\n1,SYN-21,30,5\n", 2),
    ],
)
def test_ids_that_the_call_signs_contradict_are_refused(tmp_path, name, text, line):
    with pytest.raises(InputError, match=rf"given\.csv:{line}: its ids and call signs name diff"):
        run_with(tmp_path, name, text)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("FacID,Call\n1,SYN-1\n2,SYN-2\n3,SYN-22\n", "(3) by id, beside another station's call"),
        ("id,Call\n1,WAAA\n2,WBBB\n3,WCCC\n", "by id; the data has other call signs"),
    ],
)
def test_call_signs_that_have_changed_leave_the_ids_standing(tmp_path, text, notice):
    run = run_with(tmp_path, "withhold", text)
    assert run.evidence["withheld"] == [1, 2, 3]
    assert notice in "".join(run.summary["notices"])
