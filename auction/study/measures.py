"""The figures on which a study compares its designs, and what each of them puts a price on."""

from collections.abc import Collection, Sequence
from statistics import fmean
from typing import NamedTuple

from auction.results.clearance import Difference
from auction.results.columns import Row
from auction.rules.impairment import Impaired
from auction.settings.derived import LISTED, USERS_CODE

FULL_COST = "full_cost"
NET_REVENUE = "net_revenue"
_IMPAIRMENT = frozenset({Difference.OTHER_IMPAIRING, Difference.FEWER_IMPAIRING})
_SPECTRUM = frozenset({Difference.OTHER_CHANNEL, Difference.CANCELED, Difference.BASELINE_CANCELED})


class Measure(NamedTuple):
    """A column of `results.csv`, as a figure to compare.

    Attributes:
        name: The column's name.
        price: For the full cost, the price of impairment at which both sides are taken.
    """

    name: str
    price: float | None = None

    def of(self, run: Row) -> int:
        """A run's figure. At another price than its own, that is for what it bought at its own."""
        if self.price is None or self.price == price_of(run):
            return int(run[self.name])
        return int(run["cost"]) + Impaired.of([run["impaired_population"]], self.price).cost

    def priced(self, runs: Sequence[Row]) -> frozenset[Difference]:
        """The ways in which these runs may differ, and still be compared on this figure."""
        if self.name == NET_REVENUE:
            counts_impairment = all(map(_revenue_counts_impairment, runs))
            return _SPECTRUM | _IMPAIRMENT if counts_impairment else _SPECTRUM
        return _IMPAIRMENT if self.price else frozenset()


COST = Measure("cost")
_OF_EVERY_STUDY = (COST, Measure("value_loss"), Measure("winners"))


def price_of(run: Row) -> float:
    """A run's price of impairment, in dollars for each person."""
    price: float = run.get("impairment_price", 0)
    return price


def _revenue_counts_impairment(run: Row) -> bool:
    if run["revenue_source"] == USERS_CODE:
        return True
    return run["revenue_source"] != LISTED and price_of(run) > 0


def measures_for(
    runs: Sequence[Row], baseline_runs: Sequence[Row], asked: Collection[Measure]
) -> list[Measure]:
    """What a design is compared with its baseline on: the usual measures, and any that are `asked`.

    Without being asked, a price brings the full cost at the design's own. A price, the curve or a
    user's model brings the net revenue.
    """
    both = [*runs, *baseline_runs]
    is_priced = any(map(price_of, both))
    full_costs = [measure for measure in asked if measure.name == FULL_COST]
    if is_priced and not full_costs:
        full_costs = [Measure(FULL_COST, price_of(runs[0]))]
    measures = list(_OF_EVERY_STUDY)
    for measure in full_costs:
        if not measure.price or all(run["impaired_population"] is not None for run in both):
            measures.append(measure)
    is_modeled = any(run.get("revenue_source") != LISTED for run in both)
    has_revenues = all(run.get(NET_REVENUE) is not None for run in both)
    if has_revenues and (is_priced or is_modeled or Measure(NET_REVENUE) in asked):
        measures.append(Measure(NET_REVENUE))
    return measures


def break_even_price(runs: Sequence[Row], baseline_runs: Sequence[Row]) -> float | None:
    """The price of impairment at which two designs' mean full costs are equal, if there is one."""
    populations = [run.get("impaired_population") for run in (*runs, *baseline_runs)]
    if None in populations:
        return None
    pairs = list(zip(runs, baseline_runs, strict=True))
    saved = fmean(baseline["cost"] - run["cost"] for run, baseline in pairs)
    added = fmean(
        run["impaired_population"] - baseline["impaired_population"] for run, baseline in pairs
    )
    return round(saved / added, 2) if saved * added > 0 else None
