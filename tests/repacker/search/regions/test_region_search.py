import numpy as np

from repacker.search.regions.region_search import RegionSearch
from tests.repacker.search.crowded_regions import as_plan, cases


def test_the_region_search_finds_a_lawful_plan_where_there_is_one():
    found = 0
    for small, check, rows in cases():
        plan = RegionSearch(check, rows).advance(6_000)
        assert (plan is not None) == small.fits(small.domains)
        if plan is not None:
            assert len(as_plan(check, plan.columns)) == len(rows)
            assert small.lawful(as_plan(check, plan.columns))
            found += 1
    assert found > 80


def test_a_region_that_a_prover_holds_does_not_change_as_the_search_goes_on():
    """The prover reads it on another thread, so a change would let timing decide a result."""
    solved = 0
    for _, check, rows in cases(20):
        search = RegionSearch(check, rows)
        held = search.region()
        before = [array.copy() for array in held]
        solved += search.advance(6_000) is not None
        assert all(map(np.array_equal, held, before))
    assert solved > 0
