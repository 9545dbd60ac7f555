import pytest

import auction
import repacker


@pytest.fixture(scope="session")
def honest(town):
    data = repacker.load(town)
    runs = {"clock": auction.run(data, max_channel=18), "vcg": auction.vcg(data, max_channel=18)}
    runs["greedy"] = auction.run(data, max_channel=18, checker="greedy")
    return data, runs
