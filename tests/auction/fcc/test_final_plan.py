import pytest

import auction
from tests.auction.fcc.searches import EFFORTS, cut_short


def test_the_fewest_moves_are_summed_over_the_bands(two_bands):
    run = auction.run(**two_bands, minimise_moves=True)
    assert run.plan == {1: 15, 2: 14, 3: 8, 4: 7, 5: 16}
    assert (run.summary["moved_stations"], run.summary["moved_bound"]) == (3, 3)


def test_no_moves_are_minimised_unasked_or_in_a_cancelled_auction(two_bands):
    assert "moved_bound" not in auction.run(**two_bands).summary
    assert "moved_bound" not in auction.run(**two_bands, minimise_moves=True, revenues=[0]).summary


@pytest.mark.parametrize(("effort", "used"), EFFORTS)
def test_an_unproved_final_plan_lowers_the_bound(two_bands, monkeypatch, effort, used):
    seen = cut_short(monkeypatch, "fewest_moves", "fewest_moves")
    run = auction.run(**two_bands, minimise_moves=True, effort=effort, seed=7)
    assert (run.summary["moved_stations"], run.summary["moved_bound"]) == (3, 1)
    assert {"search 1", "search 2"} <= set(run.summary["notices"])
    assert {(options.limit.effort or "standard", options.seed) for options in seen} == {(used, 7)}
