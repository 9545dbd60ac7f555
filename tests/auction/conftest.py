import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import auction
import repacker
from tests.auction.market.cash_flows import FLAGS, POPULATIONS
from tests.auction.markets import NASTY
from tests.auction.study.studies import write_study, write_sweep
from tests.support import ROOT, co_channel, market


@pytest.fixture
def cash_flow_data(tmp_path):
    small = co_channel({station: [14, 15] for station in POPULATIONS})
    volumes = dict.fromkeys(POPULATIONS, 1_000_000)
    return market(tmp_path, small, {}, volumes=volumes, population=POPULATIONS)["data"]


@pytest.fixture
def run_with_flows(cli, cash_flow_data):
    """Runs the command on a file of cash flows with the given text."""
    cash_flow_data.save("data")

    def run(text, *more):
        Path("flows.csv").write_text(text)
        return cli("auction", "run", "data", *FLAGS, "--out", "run", "--overwrite", "--json", *more)

    return run


@pytest.fixture
def three_bidders(tmp_path):
    values = {1: 200_000, 2: 800_000, 3: 300_000}
    return market(tmp_path, co_channel({s: [14, 15] for s in values}), values)


@pytest.fixture(scope="session")
def nasty_run(town, tmp_path_factory):
    data, folder = repacker.load(town), tmp_path_factory.mktemp("report") / "run"
    renamed = {
        s: replace(facts, call_sign=NASTY, owner=NASTY) for s, facts in data.stations.items()
    }
    auction.run(replace(data, stations=renamed), max_channel=17, checker="greedy").save(folder)
    return folder


@pytest.fixture
def line_with_areas(tmp_path):
    """The paper's three stations: WEST and MIDDLE in one area, and EAST in none."""
    folder = shutil.copytree(ROOT / "data" / "three-stations", tmp_path / "line")
    (folder / "stations.csv").write_text(
        "FacID,Call,Channel,City,St,DMA,Population,Volume,Owner\n"
        '1,WEST,40,Newark,NJ,"=New York, NY",100,1000,Acme\n'
        '2,MIDDLE,41,New York,NY,"=New York, NY",200,1000,\n'
        "3,EAST,42,,,,,1000,Zenith\n"
    )
    return folder


@pytest.fixture(scope="session")
def swept(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    auction.batch(write_sweep(folder, town), folder / "out", workers=1)
    return folder / "out"


@pytest.fixture(scope="session")
def reference_study(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    auction.batch(write_study(folder, town), folder / "out", workers=1)
    return folder / "out"


@pytest.fixture
def second_auction(tmp_path):
    """Four US stations, of which the plan moves one to VHF and leaves one out, and a Canadian."""
    values = {s: (100_000 * s, 50_000 * s, 0) for s in (1, 2, 3, 4, 5)}
    small = co_channel({station: [8, 14, 15, 20] for station in values})
    given = market(tmp_path, small, values, country={5: "CA"})
    return given | {"start_from": {1: 8, 2: 14, 3: 20}}
