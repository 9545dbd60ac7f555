import math
import statistics
from dataclasses import replace

import pytest

import auction
import repacker
from auction.market.volumes import interference_counts
from auction.rules.value_models import CashFlowMeans, draw_values
from repacker import Band, Station
from tests.support import Small, market


def test_value_models():
    stations = [Station(s, 30, population=1000) for s in range(4000)]
    logs = [math.log(draw_values("lognormal", s, 1)[Band.UHF] / 6000) for s in stations]
    assert math.exp(statistics.median(logs)) == pytest.approx(1.78, rel=0.06)
    assert statistics.stdev(logs) == pytest.approx(1, rel=0.05)
    drawn = [draw_values("bid-data", s, 1) for s in stations]
    assert statistics.fmean(v[Band.UHF] < 290_360 for v in drawn) == pytest.approx(0.7, abs=0.03)
    assert all(v[Band.UHF] >= v[Band.HIGH_VHF] >= v[Band.LOW_VHF] for v in drawn)
    flows = [draw_values("cash-flow", s, 1, CashFlowMeans(20, 10, 0))[Band.UHF] for s in stations]
    assert statistics.fmean(flows) == pytest.approx(200e6, rel=0.02)


def test_a_stations_draw_depends_only_on_the_seed_and_its_id(town):
    data = repacker.load(town)
    whole, part = (
        auction.run(d, seed=5).stations.set_index("facility_id").value
        for d in (data, data.only(range(10, 20)))
    )
    assert part.count() > 0
    assert part.equals(whole[part.index])


def test_volumes_from_a_file_or_the_formula(tmp_path):
    rules = [((1, 14), (2, 14)), ((1, 14), (2, 15)), ((1, 15), (2, 15)), ((1, 15), (3, 15))]
    given = market(
        tmp_path, Small({s: [14, 15] for s in (1, 2, 3)}, rules), dict.fromkeys((1, 2, 3), 1)
    )
    data = given["data"]
    assert interference_counts(data) == {1: 3, 2: 2, 3: 1}
    bare = replace(data, stations={s: replace(f, volume=None) for s, f in data.stations.items()})
    assert list(auction.run(bare).stations.volume) == [898, 733, 519]
    (tmp_path / "v.csv").write_text("FacID,Volume\n1,5\n2,6\n3,7\n")
    assert list(auction.run(data, volumes=tmp_path / "v.csv").stations.volume) == [5, 6, 7]
