import pytest

from tests.auction.fcc.searches import STAYS_OUT
from tests.support import Small, co_channel, market


@pytest.fixture
def four_stations(tmp_path):
    """Station 2 exits at 500 and crowds out 1. Station 3 stays out, and 4 is Canadian."""
    return market(
        tmp_path,
        co_channel({1: [14], 2: [14], 3: [15], 4: [16]}, [(1, 2)]),
        {1: 100_000, 2: 500_000, 3: 10**9},
        homes={3: 15},
        volumes={4: 77},
        country={4: "CA"},
        population={1: 1, 2: 20, 3: 300, 4: 4000},
        latitude={1: 40.5},
        longitude={1: -74.25},
    ) | {"clock": "continuous"}


@pytest.fixture
def two_bands(tmp_path):
    """Stations 1 and 3 can keep their channels, and the other three cannot. Low VHF is empty."""
    small = Small({1: [14, 15, 16], 2: [14], 3: [7, 8, 9], 4: [7], 5: [16]}, [])
    values = dict.fromkeys(small.domains, (STAYS_OUT, STAYS_OUT, 0))
    return market(tmp_path, small, values, {1: 15, 3: 8, 4: 9}) | {"vhf": True}


@pytest.fixture
def one_frozen(tmp_path):
    """Station 1 has no channel until stage 2, so it freezes at $900,000 before round 1."""
    return market(tmp_path, Small({1: [31], 2: [14]}, []), {1: 500_000, 2: 500_000})
