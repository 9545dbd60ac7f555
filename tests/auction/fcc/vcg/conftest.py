import pytest

import auction
import repacker
from tests.auction.markets import CITY_TARGET


@pytest.fixture(scope="session")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data") / "city"
    repacker.generate(40, 3).save(folder)
    return folder


@pytest.fixture(scope="session")
def proved(city, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "proved"
    assert auction.vcg(city, workers=1, out=folder, **CITY_TARGET).summary["optimal"]
    return folder
