import math
import statistics

import pytest

import auction
from auction.auditing.replay.value_draws import UHF_VALUES
from auction.rules.value_models import VALUE_MODELS, CashFlowMeans, draw_values
from repacker import Band, InputError, Station
from tests.auction.market.cash_flows import (
    FLOWS,
    POPULATIONS,
    by_the_manual,
    drawn_values,
    saved_values,
)
from tests.support import co_channel, market


def test_the_replay_has_each_model():
    assert UHF_VALUES.keys() == VALUE_MODELS.keys()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_value_is_the_larger_of_the_cash_flow_value_and_the_stick_value(run_with_flows, seed):
    said = run_with_flows(FLOWS, "--seed", seed)
    assert (said.code, said.json["notices"]) == (0, [])
    profitable, small_stick = by_the_manual(seed, 1, 20, 10, -1)
    marginal, large_stick = by_the_manual(seed, 2, 0.5, 6, 2.5)
    loss_making, stick = by_the_manual(seed, 3, -8, 9, 0.25)
    assert profitable > small_stick
    assert marginal < large_stick
    assert loss_making < 0
    assert saved_values() == {1: round(profitable), 2: round(large_stick), 3: round(stick)}


def test_the_draws_have_the_manuals_means_and_spreads(tmp_path):
    """This uses none of the product's draws. In each case one of the three sets the spread."""
    stations = range(1, 1001)
    small = co_channel({station: [14] for station in stations}, links=[])
    thousand = market(tmp_path, small, {})["data"]  # each with a population of 1,000

    def mean_and_spread(means, draw_behind):
        values = drawn_values(thousand, dict.fromkeys(stations, means))
        draws = [draw_behind(value) for value in values]
        return statistics.fmean(draws), statistics.stdev(draws)

    flow = mean_and_spread((10, 4000, -30), lambda value: value / 4000e6)
    assert flow == pytest.approx((10, 1.02946), abs=0.1)
    multiple = mean_and_spread((4000, 7, -30), lambda value: value / 4000e6)
    assert multiple == pytest.approx((7, 0.97638), abs=0.1)
    log_stick = mean_and_spread((-100, 100, 3), lambda value: math.log(value / 6000))
    assert log_stick == pytest.approx((3, 0.44405), abs=0.05)


def test_a_huge_mean_gives_the_largest_value_and_no_overflow(cash_flow_data):
    huge = {1: (10**12, 10**12, 0), 2: (0, 0, 10**6), 3: (0, 0, 800)}
    assert drawn_values(cash_flow_data, huge) == [10**13] * 3


def test_the_stick_value_needs_a_population(tmp_path):
    small = co_channel({station: [14, 15] for station in POPULATIONS})
    dataset = market(tmp_path, small, {}, population={2: None})["data"]
    (tmp_path / "flows.csv").write_text(FLOWS)
    with pytest.raises(InputError, match=r"a value model needs a population for 1 station \(2\)"):
        auction.run(dataset, value_model="cash-flow", cash_flows=tmp_path / "flows.csv")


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
