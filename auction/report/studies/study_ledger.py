"""A study's ledger: each treatment's means in each stage, over the runs that reached it."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from auction.report.text import how_many
from auction.results.columns import Row
from auction.study.result import Study
from repacker.support.display import money


class StageMeans(NamedTuple):
    """One stage of one treatment.

    Attributes:
        treatment: The treatment's name.
        stage: The stage's number.
        max_channel: Its target.
        blocks: The blocks that it frees.
        runs: How many runs reached it.
        closed: How many of those it closed.
        revenue: The mean revenue, after any impairment. None if there is none.
        payments: The mean payments.
        impairment: The mean cost of the impairment.
        net_revenue: The mean of what is left, which a stage that fails has below 0.
        break_even_values: The spectrum value at which each run breaks even, if they all have one.
    """

    treatment: str
    stage: int
    max_channel: int
    blocks: int
    runs: int
    closed: int
    revenue: float | None
    payments: float
    impairment: float
    net_revenue: float | None
    break_even_values: Sequence[int]

    @property
    def break_even_words(self) -> str:
        """The mean spectrum value at which it breaks even, and the range over the seeds."""
        values = self.break_even_values
        if not values:
            return "not known" if self.blocks else "none, with no block to sell"
        words = money(fmean(values), "prose")
        if len(values) > 1:
            words += f" ({money(min(values), 'prose')} to {money(max(values), 'prose')} by seed)"
        return words

    def __str__(self) -> str:
        words = f"channel {self.max_channel}, {how_many(self.blocks, 'block')}"
        words += f", payments {money(self.payments, 'table')}"
        if self.impairment:
            words += f", impairment {money(self.impairment, 'table')}"
        if self.net_revenue is not None:
            words += f", net revenue {money(self.net_revenue, 'table')}"
            words += f", closed {self.closed:,} of {how_many(self.runs, 'run')}"
        return f"{words}; break-even spectrum value {self.break_even_words}"


def stage_means(study: Study) -> list[StageMeans]:
    """The ledger of a study that has a revenue or is of a second auction. Any other has none."""
    if not (study.from_plans or any(row["revenue"] is not None for row in study.stage_rows)):
        return []
    by_stage = defaultdict(list)
    for row in study.stage_rows:
        if not row.get("fresh"):
            by_stage[row["treatment"], row["stage"], row["max_channel"], row["blocks"]].append(row)
    return [_means(rows) for rows in by_stage.values()]


def _means(rows: Sequence[Row]) -> StageMeans:
    def mean(column: str) -> float:
        return fmean(row[column] for row in rows)

    first = rows[0]
    has_revenue = first["revenue"] is not None
    values = [row["break_even_value"] for row in rows]
    return StageMeans(
        treatment=first["treatment"],
        stage=first["stage"],
        max_channel=first["max_channel"],
        blocks=first["blocks"],
        runs=len(rows),
        closed=sum(row["result"] == "closed" for row in rows),
        revenue=mean("revenue") if has_revenue else None,
        payments=mean("cost"),
        impairment=mean("impairment_cost"),
        net_revenue=mean("net_revenue") if has_revenue else None,
        break_even_values=[] if None in values else values,
    )
