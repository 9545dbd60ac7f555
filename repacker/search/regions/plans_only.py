"""The two searches in turns, on one thread and with no prover, for the effort `draft`.

A proof and a timeout freeze a station alike, so an auction's outcome depends only on the plans.
"""

from repacker.search.answer import Answer
from repacker.search.meter import WorkMeter
from repacker.search.parameters import DRAFT, TURNS
from repacker.search.regions.long_search import LongSearch
from repacker.search.regions.region_search import RegionSearch
from repacker.search.station_check import StationCheck


def search_for_plan(check: StationCheck) -> Answer:
    """Find a plan, or raise `Exhausted` at the check's limit."""
    searches = (LongSearch(check, DRAFT.long_walk), RegionSearch(check, check.neighbourhood))
    while True:
        for search in searches:
            if answer := search.advance(_end_of_turn(check.meter)):
                return answer


def _end_of_turn(meter: WorkMeter) -> int:
    """Return what the meter will show when the next turn ends, or raise `Exhausted`."""
    meter.spend()
    turn = DRAFT.first_turn + meter.spent * TURNS.growth
    return meter.spent + int(min(turn, meter.work_left + 1))
