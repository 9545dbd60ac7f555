"""Offers as the benchmarks run down to 0, by the formulas of the rules."""

from math import sqrt

import pytest

import auction
from auction.rules.base_clock import FCC_CLOCK
from repacker import Band
from tests.auction.engine.scripted import Noting, of
from tests.support import Small, co_channel, market

OFF, LOW, HIGH, UHF = Band


@pytest.mark.parametrize("unit", [1, 100_000])
def test_uhf_counts_as_full_once_the_high_vhf_benchmark_is_0(tmp_path, unit):
    """Two high VHF neighbours, with volumes as 6 to 1, stay off the air to the last round.

    V[low] = 1/5 and V[high] = (6*1 + 1*2) / 7 / 7. V[UHF] is 1, so r[high] = 0.62263. That leaves
    p[high] at 360 - 0.62263 * (900 - 322.637) = 0.52 after round 20, and at 0 after round 21. From
    round 22, V[UHF] is 0.5 / 16.
    """
    domains = {1: [2, 8, 14], 2: [2, 8, 9]}  # 14 is above the home band, so no option
    small = Small(domains, [*co_channel(domains).forbidden, ((1, 8), (2, 9))])
    values, volumes = dict.fromkeys(domains, ("", 0, 0)), {1: 6 * unit, 2: unit}
    bidder = Noting()
    auction.run(**market(tmp_path, small, values, {1: 8, 2: 8}, volumes), vhf=True, bidder=bidder)

    offered = of(1, bidder.asked)
    prices = [float(price) for price in FCC_CLOCK.prices()]
    low, high = 675, 360
    root_low, root_high = sqrt(1 / 5), sqrt(8 / 49)
    for number in range(1, 52):
        root_uhf = sqrt(1 if number < 22 else 0.5 / 16)
        r_high = 360 * root_uhf / (540 * root_high + 360 * root_uhf)
        r_low = r_high + (1 - r_high) * 315 * root_high / (225 * root_low + 315 * root_high)
        fall = prices[number - 1] - prices[number]
        low, high = max(low - r_low * fall, 0), max(high - r_high * fall, 0)
        due = {OFF: prices[number] - high, LOW: low - high, HIGH: 0}
        assert offered[number - 1] == {b: int(6 * unit * price) for b, price in due.items()}
    assert offered[50][LOW] == 0


def test_the_least_volume_and_the_narrowest_band_still_count(tmp_path):
    # UHF has one channel, so V[UHF] = 1. Station 1 alone may move to high VHF, so V[high] = 1/7.
    # r[high] = 360 / (540 * 0.377964 + 360) = 0.638184, and 360 - 45 * 0.638184 = 331.28.
    given = market(tmp_path, co_channel({1: [7, 14], 2: [14]}), {1: 5, 2: 5}, volumes={1: 1})
    bidder = Noting()
    auction.run(**given, vhf=True, max_channel=14, bidder=bidder)
    assert of(1, bidder.asked)[0] == {OFF: 855, HIGH: 331, UHF: 0}
