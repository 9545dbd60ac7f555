import math
from dataclasses import replace

import pytest

import auction
import repacker
from auction.market.volumes import interference_counts, volume
from repacker import Dataset, Station
from tests.auction.markets import one_channel
from tests.auction.tables import column
from tests.support import Small, co_channel, market, records


def test_the_volume_formula_matches_nearly_all_published_volumes(shared):
    rows = [r for r in records(shared / "fcc/records/open_prices.csv") if r["Channel"]]
    columns = ("Interference2", "Interference -Free Population", "Scaled Volume4")
    facts = [[int(row[column]) for column in columns] for row in rows]
    assert sum(volume(links, people) == v for links, people, v in facts) > 0.995 * len(facts)


def test_a_canadian_constraint_weighs_2_3_and_the_sum_is_rounded():
    for canadians, count in ((0, 5), (1, 6), (2, 8), (5, 12)):
        star = co_channel({s: [14] for s in range(6)}, [(0, s) for s in range(1, 6)])
        table = {s: Station(s, 20, country="CA" if 0 < s <= canadians else "US") for s in range(6)}
        assert interference_counts(Dataset(star.constraints, table))[0] == count


def test_a_count_or_population_of_0_is_1():
    alone = co_channel({1: [14], 2: [14]}, [])
    table = {1: Station(1, 20, population=10_000), 2: Station(2, 20, population=0)}
    run = auction.run(Dataset(alone.constraints, table))
    assert list(run.stations.volume) == [1640, 16]


def test_the_published_volumes_with_a_0_are_matched(shared):
    rows = [r for r in records(shared / "fcc/records/open_prices.csv") if r["Channel"]]
    columns = ("Interference2", "Interference -Free Population", "Scaled Volume4")
    facts = [[int(row[column]) for column in columns] for row in rows]
    zeros = [(volume(links, people), v) for links, people, v in facts if 0 in (links, people)]
    assert zeros
    assert [ours for ours, _ in zeros] == [published for _, published in zeros]


def test_volumes_from_a_file_or_the_formula(tmp_path):
    rules = [((1, 14), (2, 14)), ((1, 14), (2, 15)), ((1, 15), (2, 15)), ((1, 15), (3, 15))]
    given = market(
        tmp_path, Small({s: [14, 15] for s in (1, 2, 3)}, rules), dict.fromkeys((1, 2, 3), 1)
    )
    data = given["data"]
    assert interference_counts(data) == {1: 3, 2: 2, 3: 1}
    bare = replace(data, stations={s: replace(f, volume=None) for s, f in data.stations.items()})
    assert list(auction.run(bare).stations.volume) == [898, 733, 519]
    (tmp_path / "v.csv").write_text("FacID,Volume\n1,5\n2,6\n3,7\n")
    assert list(auction.run(data, volumes=tmp_path / "v.csv").stations.volume) == [5, 6, 7]


@pytest.mark.parametrize(
    ("exponents", "volumes"),
    [
        ((1, 0), [500, 2000]),
        ((0, 1), [2000, 500]),
        ((1, 1), [2000, 2000]),
        ((0, 0.5), [2000, 1000]),
    ],
)
def test_a_given_volume_implies_the_count(exponents, volumes, tmp_path):
    """The two have one volume, so the one with a quarter of the people has four times the count."""
    facts = {"volumes": {1: 2000, 2: 2000}, "population": {1: 4000, 2: 1000}}
    given = one_channel(tmp_path, {1: 1, 2: 2}, **facts)
    run = auction.run(**given, interference_exponent=exponents[0], population_exponent=exponents[1])
    assert list(run.stations.volume) == volumes


def test_exponents_give_the_volumes_of_the_named_rules(town):
    data = repacker.load(town)
    table = {station: replace(facts, volume=None) for station, facts in data.stations.items()}
    data = replace(data, stations=table)
    for rule, (a, b) in {
        "uniform": (0, 0),
        "population": (0, 0.5),
        "interference": (0.5, 0),
    }.items():
        by_exponents = auction.run(data, interference_exponent=a, population_exponent=b)
        assert column(by_exponents, "volume") == column(auction.run(data, scoring=rule), "volume")


@pytest.mark.slow
def test_the_implied_counts_are_those_of_the_fccs_price_sheet(shared, new_york):
    sheet = records(shared / "fcc" / "records" / "open_prices.csv")
    counts = {int(row["Facility ID"]): int(row["Interference2"]) for row in sheet}
    design = {"interference_exponent": 1, "population_exponent": 0}
    volumes = column(auction.run(new_york, checker="greedy", **design), "volume")
    scale = max(new_york.stations[s].volume for s in volumes) / max(counts[s] for s in volumes)
    assert volumes == pytest.approx({s: scale * counts[s] for s in volumes}, rel=1e-3)


def test_the_interference_count_takes_the_neighbours_channel():
    pairs = [((1, 17), (2, 17)), ((1, 17), (2, 18))]
    constraints = repacker.Constraints.build({1: [17], 2: [17, 18]}, pairs)
    stations = {s: repacker.Station(s, 20, population=10**6) for s in (1, 2)}
    volumes = auction.run(repacker.Dataset(constraints, stations)).stations.volume
    assert list(volumes) == [round(16_397.56 * math.sqrt(count)) for count in (1, 2)]
