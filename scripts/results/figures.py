"""The saved figures of each run, and the paired comparisons that the results page makes of them."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from auction.study.intervals import ratio_of_means
from scripts.markdown import span
from scripts.results.collecting import ABOUT

PRICES = (25, 50, 100, 200)  # of impairment, for each person; the study files list the same
USUAL_PRICE = 100  # where a table or the plot has room for only one
_NARROW = 0.005  # with a smaller margin, both ends of an interval may round to the same hundredth


class Ratio(NamedTuple):
    """The ratio of two designs' means, its 95% interval, and the range of the ratios by seed."""

    mean: float
    low: float
    high: float
    least: float
    most: float

    @property
    def differs(self) -> bool:
        """Whether the interval leaves out 1."""
        return self.low > 1 or self.high < 1

    @property
    def margin(self) -> float:
        """How far the interval reaches above the mean, as a share of it."""
        return self.high / self.mean - 1

    def __str__(self) -> str:
        decimals = 3 if self.margin < _NARROW else 2
        interval = span(self.low, self.high, decimals)
        return f"{self.mean:.{decimals}f} ({interval}); {span(self.least, self.most, 2)}"


class Pair(NamedTuple):
    """A design's runs and its baseline's, both indexed by the same seeds."""

    runs: pd.DataFrame
    baseline: pd.DataFrame

    @property
    def cost(self) -> Ratio:
        return _ratio(self.runs.cost, self.baseline.cost)

    @property
    def value_loss(self) -> Ratio:
        return _ratio(self.runs.value_loss, self.baseline.value_loss)

    @property
    def other_spectrum(self) -> str:
        """Words for a design that did not clear what its baseline did. No full cost prices that."""
        ends = ["max_channel", "cancelled"]
        differing = (self.runs[ends] != self.baseline[ends]).any(axis="columns").sum()
        return f" (it ends at another channel on {differing} of the seeds)" if differing else ""

    def full_cost(self, price: int = USUAL_PRICE) -> Ratio:
        return _ratio(_full_costs(self.runs, price), _full_costs(self.baseline, price))


def _full_costs(runs: pd.DataFrame, price: int) -> "pd.Series[int]":
    return runs.cost + price * runs.impaired_population


def _ratio(figures: "pd.Series[int]", baseline: "pd.Series[int]") -> Ratio:
    mean, low, high = ratio_of_means(figures.to_list(), baseline.to_list())
    assert low is not None and high is not None  # every study has two seeds or more
    by_seed = (figures / baseline)[baseline > 0]
    return Ratio(mean, low, high, by_seed.min(), by_seed.max())


class SavedResults:
    """The files that `collect` wrote.

    Attributes:
        about: For each experiment, its market, version and anything else that holds for all runs.
    """

    def __init__(self, folder: Path) -> None:
        self.about: dict[str, dict[str, Any]] = json.loads((folder / ABOUT).read_text())
        self._runs = {name: pd.read_csv(folder / f"{name}.csv") for name in self.about}

    def runs(self, study: str, fresh: bool = False) -> pd.DataFrame:
        """A study's runs on its own seeds, or on the fresh ones."""
        runs = self._runs[study]
        return runs[runs.fresh == fresh] if "fresh" in runs else runs

    def designs(self, study: str) -> list[str]:
        """A study's treatments, the baseline first."""
        return list(self.runs(study).treatment.unique())

    def pair(self, study: str, design: str, fresh: bool = False) -> Pair:
        """A design beside the study's baseline."""
        runs = self.runs(study, fresh).set_index("seed").sort_index()
        baseline = self.designs(study)[0]
        return Pair(runs[runs.treatment == design], runs[runs.treatment == baseline])

    def fresh_pair(self, study: str, design: str) -> Pair | None:
        """The same on the fresh seeds, if the design was run on them."""
        if design not in set(self.runs(study, fresh=True).treatment):
            return None
        return self.pair(study, design, fresh=True)

    def chosen(self, study: str, price: int) -> str:
        """The design that a study's `[choose]` picked at a price of impairment."""
        return str(self.about[study]["chosen"][str(price)])
