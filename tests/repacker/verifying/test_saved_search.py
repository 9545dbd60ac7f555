import pytest

from repacker.verifying.claimed_cuts import Refuted
from repacker.verifying.deadline import Deadline
from repacker.verifying.saved_search import SavedSearch
from tests.support import co_channel

HOUR = 3600


def test_a_parts_bound_cannot_rest_on_a_station_outside_it():
    """The cut is true of two pairs, but would keep both 1 and 2 off if 3 and 4 were on the air."""
    small = co_channel({station: [14] for station in (1, 2, 3, 4)}, [(1, 2), (3, 4)])
    cut = {"stations": [1, 2, 3, 4], "shares": [1, 1, 1, 1], "most": 2, "proof": "path"}
    parts = [
        {"stations": pair, "plans": [[14, 0]], "cuts": [], "bounds": []}
        for pair in ([1, 2], [3, 4])
    ]
    parts[0] |= {"cuts": [cut], "bounds": [{"station": 1, "bound": None}]}
    search = SavedSearch(small.constraints, dict.fromkeys(small.domains, 5), parts)
    with pytest.raises(Refuted, match="outside its part"):
        search.unproved_goals(Deadline(HOUR))
