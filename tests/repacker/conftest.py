import pytest

from tests.repacker.datasets import dataset
from tests.support import co_channel


@pytest.fixture
def crowd(tmp_path):
    """Three UHF stations and a VHF one, none of which can share a channel."""
    small = co_channel({1: [14, 15, 16], 2: [14, 15, 16], 3: [14, 15, 16], 4: [7]})
    dataset(small, {1: 15, 2: 14, 3: 40, 4: 7}).save(tmp_path / "crowd")
    return "crowd"
