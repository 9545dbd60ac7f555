"""Means and ratios over a study's seeds, with their confidence intervals."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

CONFIDENCE = 0.95


class MeanInterval(NamedTuple):
    """An estimate from a sample, and the ends of a confidence interval for it.

    The ends are None for a sample of one.
    """

    mean: float
    low: float | None
    high: float | None


def mean_interval(sample: Sequence[float]) -> MeanInterval:
    """The mean, and Student's interval for it if there are two observations or more."""
    from scipy.special import stdtrit

    mean = fmean(sample)
    size = len(sample)
    if size < 2:
        return MeanInterval(mean, None, None)
    t_quantile = float(stdtrit(size - 1, (1 + CONFIDENCE) / 2))
    half_width = t_quantile * stdev(sample) / math.sqrt(size)
    return MeanInterval(mean, mean - half_width, mean + half_width)


def ratio_of_means(figures: Sequence[float], baseline_figures: Sequence[float]) -> MeanInterval:
    """The ratio of two paired samples' means, of which the baseline's is above zero.

    The interval is Student's on the ratio's logarithm, by the delta method, so it stays above zero.
    """
    mean = fmean(figures)
    baseline_mean = fmean(baseline_figures)
    ratio = mean / baseline_mean
    if len(figures) < 2:
        return MeanInterval(ratio, None, None)
    if mean == 0:
        return MeanInterval(0.0, 0.0, 0.0)
    pairs = zip(figures, baseline_figures, strict=True)
    relative_gaps = [figure / mean - baseline / baseline_mean for figure, baseline in pairs]
    factor = math.exp(mean_interval(relative_gaps).high or 0)
    return MeanInterval(ratio, ratio / factor, ratio * factor)


def ratio_interval(ratios: Sequence[float]) -> MeanInterval:
    """The mean of the ratios, and an interval for it that cannot start below zero."""
    return ratio_of_means(ratios, [1] * len(ratios))
