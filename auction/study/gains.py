"""What an owner gains by withholding some of its stations, and what that adds to the cost."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from auction.results.columns import Row, StationRow
from auction.study import tables
from auction.study.design import Subset
from auction.study.intervals import mean_interval

GAINS = "withholding.csv"
GAIN_COLUMNS = (
    "owner",
    "stations",
    "withheld",
    "facility_ids",
    "gain",
    "gain_low",
    "gain_high",
    "added_cost",
    "added_cost_low",
    "added_cost_high",
    "added_value_loss",
    "truthful_payoff",
    "truthful_cost",
    "impairing",
    "truthful_impairing",
    "timeout_share",
    "truthful_timeout_share",
    "caveat",
    "search",
    "seeds",
    "treatment",
    "comparable",
)


def payoff(subset: Subset | None, stations: Iterable[StationRow] | None) -> int | None:
    """An owner's payments in a run, less the value that it gave up. None if either is missing."""
    if subset is None or stations is None:
        return None
    own_rows = [row for row in stations if row["facility_id"] in subset.owned]
    return sum(row["payment"] - row["value_lost"] for row in own_rows)


def ranked_gains(
    treatments: Sequence[str], subsets: Mapping[str, Subset], rows: Sequence[Row]
) -> list[dict[str, Any]]:
    """The rows of `withholding.csv`, by falling mean gain. Of equals, the smaller subset is first.

    Subsets whose runs did not buy what the truthful ones did come after all the others. The first
    treatment is the truthful one, and the others' `rows` have the owner's payoffs.
    """
    runs = tables.runs_by_treatment(treatments, rows)
    comparison = {
        (row["treatment"], row["measure"]): row
        for row in tables.paired_differences(treatments, rows)
    }
    gains = []
    for name, subset in subsets.items():
        paired = [run for run in runs[name].values() if run["truthful_payoff"] is not None]
        if not paired:
            continue
        gain = mean_interval([run["payoff"] - run["truthful_payoff"] for run in paired])
        cost = comparison[name, "cost"]
        row = {
            "owner": subset.owner,
            "stations": len(subset.owned),
            "withheld": subset.call_signs,
            "facility_ids": " ".join(map(str, subset.withheld)),
            "gain": round(gain.mean),
            "gain_low": None if gain.low is None else round(gain.low),
            "gain_high": None if gain.high is None else round(gain.high),
            "added_cost": cost["difference"],
            "added_cost_low": cost["difference_low"],
            "added_cost_high": cost["difference_high"],
            "added_value_loss": comparison[name, "value_loss"]["difference"],
            "truthful_payoff": round(fmean(run["truthful_payoff"] for run in paired)),
            "truthful_cost": cost["baseline_mean"],
            "impairing": cost["impairing"],
            "truthful_impairing": cost["baseline_impairing"],
            "timeout_share": cost["timeout_share"],
            "truthful_timeout_share": cost["baseline_timeout_share"],
            "caveat": cost["caveat"],
            "search": subset.search,
            "seeds": len(paired),
            "treatment": name,
            "comparable": cost["comparable"],
        }
        gains.append(row)

    def rank(row: Row) -> tuple[bool, int, int]:
        return not row["comparable"], -row["gain"], len(subsets[row["treatment"]].withheld)

    return sorted(gains, key=rank)
