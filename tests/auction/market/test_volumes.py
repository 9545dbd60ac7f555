import auction
from auction.market.volumes import interference_counts, volume
from repacker import Dataset, Station
from tests.support import co_channel, records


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
