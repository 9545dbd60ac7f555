"""Choosing the best design on a study's seeds, and judging it on fresh ones.

The best of many looks better than it is on the seeds that chose it, so those give no figure here.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from auction.results.columns import Row
from auction.study import tables
from auction.study.design import Choose
from auction.study.measures import FULL_COST, NET_REVENUE, Measure, price_of

CHOICE = "choice.json"
# The column of `comparison.csv` from which each ratio of a choice comes.
_RATIO_COLUMNS = {
    "ratio_of_means": "ratio_of_means",
    "ratio_of_means_low": "ratio_of_means_low",
    "ratio_of_means_high": "ratio_of_means_high",
    "ratio": "ratio",
    "low": "ratio_low",
    "high": "ratio_high",
}
_DIFFERENCE_COLUMNS = ("difference", "difference_low", "difference_high")


class Contest(NamedTuple):
    """One choice: the measure that it goes by, and the designs in it, with the baseline first."""

    measure: Measure
    treatments: Sequence[str]


def contests(
    choose: Choose, treatments: Sequence[str], rows: Sequence[Row], prices: Sequence[float]
) -> list[Contest]:
    """The choices to make. There is one, or by the full cost one for each price of impairment.

    Those are the `prices` that the study lists, or else the designs' own.
    """
    if choose.least != FULL_COST:
        return [Contest(Measure(choose.least or NET_REVENUE), treatments)]
    if prices:
        return [Contest(Measure(FULL_COST, price), treatments) for price in prices]
    baseline, *others = treatments
    own_price = {row["treatment"]: price_of(row) for row in rows}
    designs_at = defaultdict(list)
    for name in others:
        designs_at[own_price[name]].append(name)
    baselines_first = sorted(designs_at, key=lambda price: price != own_price[baseline])
    return [
        Contest(Measure(FULL_COST, price), [baseline, *designs_at[price]])
        for price in baselines_first
    ]


def passed_over(contest: Contest, rows: Sequence[Row]) -> dict[str, str]:
    """The designs that did not buy what the baseline did, each with how it differs."""
    differing = {}
    for name, pairing in tables.pairings(contest.treatments, rows).items():
        likeness = pairing.likeness(contest.measure)
        if name != contest.treatments[0] and not likeness.is_comparable:
            differing[name] = likeness.mark
    return differing


def caveat(of_fresh_seeds: str, left_out: Mapping[str, str]) -> str:
    """All that qualifies a choice: the chosen design's own caveat, and why any was passed over."""
    parts = [of_fresh_seeds] if of_fresh_seeds else []
    for mark, count in Counter(left_out.values()).items():
        parts.append(f"{count:,} passed over ({mark})")
    return "; ".join(parts)


def best_design(contest: Contest, rows: Sequence[Row]) -> str:
    """Of the designs that are not passed over, the first with the best mean."""
    measure, treatments = contest
    runs = tables.runs_by_treatment(treatments, rows)
    left_out = passed_over(contest, rows)
    candidates = [name for name in treatments if name not in left_out]
    best_of = max if measure.name == NET_REVENUE else min
    return best_of(candidates, key=lambda name: sum(map(measure.of, runs[name].values())))


def confirmed(baseline: str, design: str, rows: Sequence[Row], measure: Measure) -> dict[str, Any]:
    """Compare the design with the baseline on the rows of the fresh seeds."""
    if design == baseline:
        no_difference = dict.fromkeys(_DIFFERENCE_COLUMNS, 0)
        return {**dict.fromkeys(_RATIO_COLUMNS, 1.0), "gain": False, "caveat": "", **no_difference}
    comparison = tables.paired_differences([baseline, design], rows, [measure])
    (fresh,) = (row for row in comparison if tables.measure_in(row) == measure)
    return {
        **{key: fresh[column] for key, column in _RATIO_COLUMNS.items()},
        "gain": fresh["comparable"] and _is_surely_better(fresh),
        "caveat": fresh["caveat"],
        "comparison": comparison,
        **{column: fresh[column] for column in _DIFFERENCE_COLUMNS},
    }


def _is_surely_better(fresh: Row) -> bool:
    """A net revenue goes by its difference, since the baseline's may well be 0."""
    if fresh["measure"] == NET_REVENUE:
        return fresh["difference_low"] is not None and fresh["difference_low"] > 0
    return fresh["ratio_of_means_high"] is not None and fresh["ratio_of_means_high"] < 1
