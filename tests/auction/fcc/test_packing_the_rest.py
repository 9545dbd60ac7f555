"""The two searches beside the clock: for the impairing stations, and for the final plan."""

from dataclasses import replace
from importlib import import_module

import pytest

import auction
from tests.support import Small, co_channel, market

STAYS_OUT = 10**9


def cut_short(monkeypatch, module, name):
    """Make a search end one station short of a proof, and warn. Returns the options it gets."""
    module = import_module(f"repacker.packing.{module}")
    search, seen = getattr(module, name), []

    def unproved(*given):
        seen.append(given[-1])
        best = search(*given)
        weights = given[{"fewest_moves": 3, "heaviest_packing": 1}[name]]
        bound = best.loss - min(weights.values())
        return replace(best, bound=bound, warnings=(f"search {len(seen)}",))

    monkeypatch.setattr(module, name, unproved)
    return seen


@pytest.fixture
def two_bands(tmp_path):
    """Stations 1 and 3 can keep their channels, and the other three cannot. Low VHF is empty."""
    small = Small({1: [14, 15, 16], 2: [14], 3: [7, 8, 9], 4: [7], 5: [16]}, [])
    values = dict.fromkeys(small.domains, (STAYS_OUT, STAYS_OUT, 0))
    return market(tmp_path, small, values, {1: 15, 3: 8, 4: 9}) | {"vhf": True}


@pytest.mark.parametrize(
    ("people", "impairing"), [((0, 1000, 0), [2]), ((0, 1), [1]), ((1, 0), [2])]
)
def test_a_station_without_viewers_counts_as_a_station_and_no_more(tmp_path, people, impairing):
    people = dict(enumerate(people, 1))
    line = co_channel({s: [14] for s in people}, [(s - 1, s) for s in people if s > 1])
    run = auction.run(**market(tmp_path, line, dict.fromkeys(people, STAYS_OUT), population=people))
    assert run.evidence["impairing"] == [impairing]


def test_the_fewest_moves_are_summed_over_the_bands(two_bands):
    run = auction.run(**two_bands, minimise_moves=True)
    assert run.plan == {1: 15, 2: 14, 3: 8, 4: 7, 5: 16}
    assert (run.summary["moved_stations"], run.summary["moved_bound"]) == (3, 3)


def test_no_moves_are_minimised_unasked_or_in_a_cancelled_auction(two_bands):
    assert "moved_bound" not in auction.run(**two_bands).summary
    assert "moved_bound" not in auction.run(**two_bands, minimise_moves=True, revenues=[0]).summary


EFFORTS = [("quick", "quick"), (None, "standard"), ("exact", "thorough")]


@pytest.mark.parametrize(("effort", "used"), EFFORTS)
def test_an_unproved_final_plan_lowers_the_bound(two_bands, monkeypatch, effort, used):
    seen = cut_short(monkeypatch, "fewest_moves", "fewest_moves")
    run = auction.run(**two_bands, minimise_moves=True, effort=effort, seed=7)
    assert (run.summary["moved_stations"], run.summary["moved_bound"]) == (3, 1)
    assert {"search 1", "search 2"} <= set(run.summary["notices"])
    assert {(options.limit.effort or "standard", options.seed) for options in seen} == {(used, 7)}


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
