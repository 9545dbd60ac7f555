"""A run's ledger for a reader: each stage's revenue, what that must cover, and what is left."""

from collections.abc import Sequence
from typing import NamedTuple

from auction.report import caveats
from auction.report.text import per_person
from auction.results.columns import StageAreaRow, StageRow, StationRow
from auction.results.outcome import Outcome
from auction.results.timeouts import timeouts_behind_declines
from auction.rules.reserves import DECLINED_RESERVE
from auction.settings.declared import Settings
from auction.settings.derived import LISTED, USERS_CODE, curve_of, revenue_source


class LedgerLine(NamedTuple):
    """One stage of the ledger.

    Attributes:
        stage: Its row of `stages.csv`.
        sells_for: Its revenue, before the curve's is reduced by the impairment.
        areas: If it did not close the auction, its areas with a winner or an impairing station.
    """

    stage: StageRow
    sells_for: int | None
    areas: Sequence[StageAreaRow]


class ImpairingStation(NamedTuple):
    """A station that the auction left impairing, and why."""

    row: StationRow
    why: str
    may_have_fitted: bool


def ledger_lines(run: Outcome) -> list[LedgerLine]:
    curve = curve_of(run.summary["settings"])
    lines = []
    for stage in run.rows["stages"]:
        sells_for = curve.before_impairment(stage["blocks"]) if curve else stage["revenue"]
        areas = []
        if stage["result"] != "closed":
            own = [row for row in run.rows["stage_areas"] if row["stage"] == stage["stage"]]
            areas = [row for row in own if row["winners"] or row["impairing"]]
        lines.append(LedgerLine(stage, sells_for, areas))
    return lines


def ledger_notes(run: Outcome) -> list[str]:
    """The sentences under the ledger, on what its figures rest on."""
    summary = run.summary
    notes = []
    if summary["stages"] > 1:
        notes.append("Each stage clears less than the one before.")
    if summary["cancelled"]:
        notes.append("None is paid, because the auction was canceled.")
    elif summary["stages"] > 1:
        notes.append("Only the last is paid.")
    notes.append(_revenue_note(summary["settings"]))
    if price := summary["settings"]["impairment_cost"]:
        notes.append(f"Impairment is at {per_person(price)}. {caveats.ASSUMED_PRICE}")
    else:
        notes.append("Impairment has no price here; --impairment-cost gives it one.")
    return notes


def _revenue_note(settings: Settings) -> str:
    source = revenue_source(settings)
    if source is None:
        return "The run has no revenue; --spectrum-value gives it one."
    if source in (LISTED, USERS_CODE):
        origin = "were given" if source == LISTED else "are from your own model"
        return f"The revenues {origin}, and what is left is that less the payments and fixed costs."
    return f"{caveats.CURVE} Impairment takes at most all of it."


def impairing_stations(run: Outcome) -> list[ImpairingStation]:
    """The run's impairing stations, the one that serves the most people first."""
    after_timeouts = timeouts_behind_declines(run.rows, run.summary["settings"])
    stations = []
    for row in run.rows["stations"]:
        if row["outcome"] == "impairing":
            why = DECLINED_RESERVE if row["reason"] == DECLINED_RESERVE else "did not bid"
            stations.append(ImpairingStation(row, why, row["facility_id"] in after_timeouts))
    return sorted(stations, key=lambda each: -(each.row["population"] or 0))
