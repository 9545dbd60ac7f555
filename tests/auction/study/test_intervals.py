import math
import random
from statistics import fmean

import pytest

from auction.study.intervals import ratio_interval, ratio_of_means


@pytest.mark.parametrize("seeds", [2, 5, 10])
def test_a_ratios_interval_is_positive_and_covers_the_true_mean(seeds):
    rng = random.Random(seeds)
    covered = 0
    for _ in range(1000):
        mean, low, high = ratio_interval([rng.lognormvariate(-1, 0.4) for _ in range(seeds)])
        assert 0 < low < mean < high
        covered += low <= math.exp(-1 + 0.4**2 / 2) <= high
    assert 920 < covered < 980


@pytest.mark.parametrize("seeds", [5, 20])
def test_the_interval_covers_the_true_ratio_of_means(seeds):
    rng = random.Random(seeds)
    covered = 0
    for _ in range(1000):
        baseline = [rng.lognormvariate(0, 0.2) for _ in range(seeds)]
        design = [cost * rng.lognormvariate(-0.1, 0.1) for cost in baseline]
        ratio, low, high = ratio_of_means(design, baseline)
        assert ratio == fmean(design) / fmean(baseline)
        covered += low <= math.exp(-0.1 + 0.1**2 / 2) <= high
    assert 920 < covered < 980
