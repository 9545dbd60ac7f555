import pytest

import auction
from tests.auction.fcc.searches import EFFORTS, STAYS_OUT, cut_short
from tests.support import co_channel, market


@pytest.mark.parametrize(
    ("people", "impairing"), [((0, 1000, 0), [2]), ((0, 1), [1]), ((1, 0), [2])]
)
def test_a_station_without_viewers_counts_as_a_station_and_no_more(tmp_path, people, impairing):
    people = dict(enumerate(people, 1))
    line = co_channel({s: [14] for s in people}, [(s - 1, s) for s in people if s > 1])
    run = auction.run(**market(tmp_path, line, dict.fromkeys(people, STAYS_OUT), population=people))
    assert run.evidence["impairing"] == [impairing]


@pytest.mark.parametrize(("effort", "used"), EFFORTS)
def test_an_unproved_choice_of_impairing_stations_says_so(two_bands, monkeypatch, effort, used):
    seen = cut_short(monkeypatch, "heaviest", "heaviest_packing")
    run = auction.run(**two_bands, effort=effort, seed=7)
    assert (run.summary["impairing_proved"], run.stages.impairing_proved[0]) == (
        False,
        "best found",
    )
    assert {"search 1", "search 2"} <= set(run.summary["notices"])
    assert {(options.limit.effort, options.seed) for options in seen} == {(used, 7)}


def test_impairing_stations_are_fewest_and_then_smallest(tmp_path):
    line = co_channel({s: [14] for s in range(1, 6)}, [(1, 2), (2, 3), (4, 5)])
    people = {1: 10, 2: 10**6, 3: 10, 4: 70, 5: 80}
    given = market(tmp_path, line, dict.fromkeys(people, 10**9), population=people)
    run = auction.run(**given)
    assert list(run.stations.query("outcome == 'impairing'").facility_id) == [2, 4]
    assert (run.cost, run.summary["impairing_proved"]) == (0, True)
