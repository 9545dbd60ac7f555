"""Every table may be a DataFrame, a Series, a dict or a list, and means what its file does."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import auction
import repacker
from repacker import InputError
from tests.auction.market.real_bids import FILES
from tests.support import co_channel, market

DATA = repacker.generate(24, 3)
IDS = list(DATA.stations)
TABLES = {
    "values": pd.DataFrame({"FacID": IDS, "UHFValue": [999_999.125 + 7919 * s for s in IDS]}),
    "volumes": pd.DataFrame({"FacID": IDS, "Volume": [90_000 + 1000 * s for s in IDS]}),
    "owners": pd.DataFrame({"FacID": IDS, "Owner": [f'=A, "{s % 3}"' for s in IDS]}),
    "cash_flows": pd.DataFrame(
        {"FacID": IDS, "MeanCF": 1.5, "MeanCFMultiples": 7, "MeanLogStick": -2}
    ),
    "stations": pd.DataFrame({"FacID": IDS, "Channel": 40, "Population": [10**5 * s for s in IDS]}),
}
NEEDED = {"owners": {"withhold": [3]}, "cash_flows": {"value_model": "cash-flow"}}


def by_station(frame):
    rows = {row[0]: row[1:] for row in frame.itertuples(index=False)}
    return {s: cells if len(cells) > 1 else cells[0] for s, cells in rows.items()}


SHAPES = {
    "frame": lambda frame: frame,
    "indexed frame": lambda frame: frame.set_index("FacID"),
    "frame with an unnamed index": lambda frame: frame.set_index("FacID").rename_axis(None),
    "shuffled nullable frame": lambda frame: frame.convert_dtypes()[::-1].sort_values("FacID"),
    "series": lambda frame: pd.Series(by_station(frame)),
    "dict": by_station,
    "dict of rows": lambda frame: frame.set_index("FacID").to_dict("index"),
    "dict of columns": lambda frame: frame.to_dict("list"),
    "dict of dicts": lambda frame: frame.to_dict(),
    "list of dicts": lambda frame: frame.to_dict("records"),
    "list of tuples": lambda frame: list(frame.itertuples(index=False, name=None)),
    "list with a header": lambda frame: [list(frame), *frame.to_numpy().tolist()],
    "array": lambda frame: frame.to_numpy(),
}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", TABLES)
def test_a_run_takes_each_table_in_each_shape(name, shape, tmp_path):
    TABLES[name].to_csv(tmp_path / "table.csv", index=False)
    settings = {"max_channel": 18, "checker": "greedy", **NEEDED.get(name, {})}
    expected = auction.run(DATA, **settings, **{name: tmp_path / "table.csv"})
    run = auction.run(DATA, **settings, **{name: SHAPES[shape](TABLES[name])})
    assert run.rows == expected.rows
    assert run.summary["settings"] == expected.summary["settings"]
    run.save(tmp_path / "run")


@pytest.mark.parametrize("shape", SHAPES)
def test_vcg_assign_and_clear_take_them_too(shape, tmp_path):
    small = co_channel({s: [14, 15] for s in (1, 2, 3)})
    data = market(tmp_path, small, {}, homes={1: 15, 2: 14})["data"]

    def table(heading, cells):
        return SHAPES[shape](pd.DataFrame({"FacID": [1, 2, 3], heading: cells}))

    assert auction.vcg(data, values=table("UHFValue", [500, 300, 400])).payments == {2: 400}
    assert repacker.clear(data, 15, weight=table("Weight", [5, 3, 4])).cleared == (2,)
    assert repacker.assign(data, table("Channel", [14, 15, None])).plan == {1: 15, 2: 14}


def database_rows(frame):
    with closing(sqlite3.connect(":memory:")) as database:
        frame.to_sql("given", database, index=False)
        database.row_factory = sqlite3.Row
        return database.execute("select * from given").fetchall()


WITH_NAMES = {
    "record array": lambda frame: frame.to_records(index=False),
    "record array with an index": lambda frame: frame.to_records(),
    "list of records": lambda frame: list(frame.to_records(index=False)),
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "arrow batch": pa.RecordBatch.from_pandas,
    "database": database_rows,
}


@pytest.mark.parametrize("shape", WITH_NAMES)
def test_other_libraries_tables_are_read_by_their_names(shape):
    """The columns are not in the file's order, so reading them by place would swap them."""
    stations = TABLES["stations"].assign(Volume=TABLES["volumes"].Volume, City=None)
    tables = {
        "stations": stations[["City", "Volume", "FacID", "Population", "Channel"]],
        "withhold": pd.DataFrame({"Withhold": [True, False], "FacID": [3, 4]}),
    }
    expected = auction.run(DATA, max_channel=18, checker="greedy", **tables)
    given = {name: WITH_NAMES[shape](table) for name, table in tables.items()}
    assert auction.run(DATA, max_channel=18, checker="greedy", **given).rows == expected.rows


def test_a_table_that_will_not_give_its_columns_is_refused():
    twice = pa.table([[1], [2], [3]], names=["FacID", "Volume", "Volume"])
    for table, cause in ((pl.LazyFrame({"FacID": [1]}), "collected"), (twice, "name of its own")):
        with pytest.raises(InputError, match=cause):
            auction.run(DATA, volumes=table)


LISTS = {
    "list": [2, 3],
    "set": {2, 3},
    "range": range(2, 4),
    "array": np.array([2.0, 3.0]),
    "series": pd.Series([2, 3]),
    "index": pd.Index([2, 3]),
    "mask": pd.Series({1: False, 2: True, 3: True}),
    "dict of marks": {1: 0, 2: 1, 3: 1},
    "dict of owners": {2: "Acme", 3: "Acme"},
    "frame": pd.DataFrame({"FacID": [2, 3]}),
    "polars series": pl.Series([2, 3]),
    "arrow array": pa.array([2, 3]),
    "frame without headings": pd.DataFrame([2, 3]),
    "marked frame": pd.DataFrame(
        {"Keep": [False, True, True], "Withhold": ["no", "yes", "yes"]}, [1, 2, 3]
    ),
}


@pytest.mark.parametrize("shape", LISTS)
def test_a_list_in_each_shape(shape, tmp_path):
    given = market(tmp_path, co_channel({s: [14, 15] for s in (1, 2, 3)}), {1: 9, 2: 5, 3: 1})
    assert auction.run(**given, withhold=LISTS[shape]).payments == {1: 900_000}
    weights = {1: 9, 2: 5, 3: 1}
    assert repacker.clear(given["data"], 15, keep=LISTS[shape], weight=weights).cleared == (1,)


@pytest.mark.parametrize(
    "nobody", [[], {}, pd.Series({1: False, 2: False}), pd.DataFrame({"FacID": []})]
)
def test_an_empty_list_withholds_nobody(nobody):
    assert (
        auction.run(DATA, max_channel=18, withhold=nobody).cost
        == auction.run(DATA, max_channel=18).cost
    )


def test_the_real_bids_as_a_dict_of_frames(tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"reverse-{name}.csv").write_text(text)
    frames = {name: pd.read_csv(tmp_path / f"reverse-{name}.csv") for name in FILES}
    data = market(tmp_path, co_channel({s: [5, 8, 14] for s in (1, 2, 3)}), {})["data"]
    expected = auction.run(data, bids=tmp_path, vhf=True).rows
    assert auction.run(data, bids=frames, vhf=True).rows == expected
    assert auction.run(data, vhf=True).rows != expected


def test_stations_of_a_dataset_make_a_table(town):
    others = repacker.generate(24, 4).stations
    assert repacker.load(town, stations=others).stations == others != repacker.load(town).stations


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("values", dict.fromkeys(IDS, 5) | {2: -1}, "<values>:3: station 2 has a negative value"),
        ("values", dict.fromkeys(IDS, np.inf), "<values>:2: UHFValue 'inf' is not a finite"),
        ("values", dict.fromkeys(IDS, np.nan), "UHFValue is missing"),
        ("values", {1: 5}, "<values>: has no row for"),
        ("values", pd.Series([5, 6], [1, 1]), "<values>:3: station 1 is already on line 2"),
        ("values", pd.Series([5] * 24), "give it an index of facility ids"),
        ("values", pd.DataFrame({"UHFValue": [5] * 24}), "needs a header row with FacID"),
        ("values", [5] * 24, "needs a header row with UHFValue"),
        ("values", {"FacID": [1, 2], "UHFValue": [5]}, "differ in length"),
        ("values", 5, "values must be a file name, a DataFrame"),
        ("volumes", {1: 2.5}, "<volumes>:2: volume '2.5' is not a whole number"),
        ("volumes", {1: True}, "volume 'True' is not a finite number"),
        ("withhold", [1, 1], "station 1 is already on line 2"),
        ("withhold", [99], "<withhold>:2: the data has no domain for station 99"),
        ("withhold", [1, None], "a blank in place of a station"),
        ("withhold", pd.Series([True, False]), "give it an index of facility ids"),
        ("withhold", range(10**12), "over the limit"),
        ("bids", [1], "a folder, or a dict of its tables"),
    ],
)
def test_the_checks_are_those_of_a_file(name, given, cause):
    with pytest.raises(InputError, match=cause):
        auction.run(DATA, **{name: given})


def test_a_table_is_completed_alike_for_a_folder_and_for_its_dataset(tmp_path):
    DATA.save(tmp_path / "data")
    TABLES["volumes"].to_csv(tmp_path / "data" / "volumes.csv", index=False)
    for data in (tmp_path / "data", repacker.load(tmp_path / "data")):
        run = auction.run(data, stations=TABLES["stations"])
        assert list(run.stations.volume) == list(TABLES["volumes"].Volume)
