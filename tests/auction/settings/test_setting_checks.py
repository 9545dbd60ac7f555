import pytest

import auction
from repacker import InputError


@pytest.mark.parametrize(
    "settings",
    [
        {"bid_processing": "first-to-finish", "vhf": True},
        {"on_timeout": "retry", "clock": "continuous"},
        {"raise_clock": True, "scoring": "virtual-cost"},
        {"bids": "folder", "values": "file"},
    ],
)
def test_contradictions_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings)).replace("_", "-")):
        auction.run(**settings)
