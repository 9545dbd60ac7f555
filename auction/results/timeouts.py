"""Which payments rest on a timeout, worked out from a run's tables.

A payment rests on a timeout if a check that ran out kept a lower offer from the station. A later
proof does not undo that: it shows that the station did not fit later, beside more stations.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from auction.results.columns import CheckRow, History, PathRow, StageRow, StationRow
from auction.settings.declared import Settings
from repacker import Band
from repacker.bands import BandLabel

# What is said of every draft result. The figures are those of docs/benchmarks.md.
DRAFT_CAVEAT = (
    "the draft effort seeks plans and not proofs, so as a rule most of its payments are unproved; "
    "on a model of the nation its mean cost was measured to be 1% higher than at the standard "
    "effort, and 5% higher with the real bidders and VHF"
)

StationEvent = TypeVar("StationEvent", PathRow, CheckRow)


class Timeout(NamedTuple):
    """When a check ran out, and the band in which it looked for room. The earlier sorts first."""

    stage: int
    round: int
    band: BandLabel


def timeouts_behind_prices(tables: History, settings: Settings) -> dict[int, Timeout]:
    """For each frozen station whose price rests on a timeout, the first such timeout.

    The tables give a check's round and not its moment, so a timeout counts if it came in the round
    in which the price last fell.
    """
    paths = _by_station(tables["paths"])
    checks = _by_station(tables["checks"])
    first_to_finish = settings["bid_processing"] == "first-to-finish"
    first_timeouts = {}
    for row in tables["stations"]:
        station = row["facility_id"]
        path = paths.get(station)
        if not path or path[-1]["status"] != "provisional_winner":
            continue
        undecided = _undecided(checks[station], first_to_finish)
        timeouts = _held_at_price(path, undecided, row["home_band"])
        timeouts += _refused_moves(path, undecided, row["home_band"])
        if timeouts:
            first_timeouts[station] = min(timeouts)
    return first_timeouts


def with_timeout_payments(tables: History, settings: Settings) -> list[StationRow]:
    """The stations' rows, with each one's `timeout_payment` worked out."""
    on_timeouts = timeouts_behind_prices(tables, settings)
    return [
        {**row, "timeout_payment": row["payment"] if row["facility_id"] in on_timeouts else 0}
        for row in tables["stations"]
    ]


def stage_timeout_payments(
    tables: History, settings: Settings, stage: int, prices: Mapping[int, int]
) -> int:
    """The part of a stage's cost that rests on timeouts, given its provisional winners' prices."""
    so_far = History(
        stations=tables["stations"],
        checks=[row for row in tables["checks"] if row["stage"] <= stage],
        paths=[row for row in tables["paths"] if row["stage"] <= stage],
    )
    return sum(prices[station] for station in timeouts_behind_prices(so_far, settings))


def has_draft_caveat(settings: Settings) -> bool:
    """Whether a run is a draft of the kind that was measured: a clock with the default checker."""
    is_default = settings["mechanism"] == "clock" and settings["checker"] == "portfolio"
    return is_default and not settings["checker_command"] and settings["effort"] == "draft"


def shortfall_of(stage: StageRow, settings: Settings) -> int:
    """The dollars by which a stage's cost passed what its revenue or the budget allowed."""
    if settings["budget"] is not None and stage["result"] == "failed":
        return stage["cost"] - int(settings["budget"])
    return stage["shortfall"] or 0


def may_have_failed_for_timeouts(stage: StageRow, settings: Settings) -> bool:
    """Whether a stage fell short by no more than its dollars on timeouts."""
    return 0 < shortfall_of(stage, settings) <= (stage["timeout_payments"] or 0)


def _by_station(rows: Sequence[StationEvent]) -> dict[int, list[StationEvent]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["facility_id"]].append(row)
    return grouped


def _undecided(checks: Sequence[CheckRow], first_to_finish: bool) -> list[Timeout]:
    """One station's timeouts, but for those that were decided before they could cost it an offer.

    No offer is made in round 0. Under first to finish, a check that passes one cutoff is only
    unfinished, and goes on to the next.
    """
    last_verdicts: dict[Timeout, str] = {}
    ran_out = []
    for check in checks:
        question = Timeout(check["stage"], check["round"], check["band"])
        last_verdicts[question] = check["verdict"]
        if check["verdict"] == "timeout":
            ran_out.append(question)
    undecided = []
    for timeout in ran_out:
        could_be_made_good = first_to_finish or timeout.round == 0
        was_decided_later = last_verdicts[timeout] != "timeout"
        if not (could_be_made_good and was_decided_later):
            undecided.append(timeout)
    return undecided


def _held_at_price(
    path: Sequence[PathRow], undecided: Sequence[Timeout], home: BandLabel
) -> list[Timeout]:
    """The timeouts on the home band since the station's price stopped falling."""
    final_offer = (path[-1]["option"], path[-1]["price"])
    at_final_offer = [row for row in path if (row["option"], row["price"]) == final_offer]
    since = (at_final_offer[0]["stage"], at_final_offer[0]["round"])
    timeouts = []
    for timeout in undecided:
        if timeout.band == home and (timeout.stage, timeout.round) >= since:
            timeouts.append(timeout)
    for row in at_final_offer:
        if row["reason"] == "timeout":
            timeouts.append(Timeout(row["stage"], row["round"], home))
    return timeouts


def _refused_moves(
    path: Sequence[PathRow], undecided: Sequence[Timeout], home: BandLabel
) -> list[Timeout]:
    """The timeouts on a move that the station asked for and never made, which would pay it less."""
    held = Band[path[-1]["option"].upper()]
    on_moves = [timeout for timeout in undecided if timeout.band != home]
    return [timeout for timeout in on_moves if Band[timeout.band.upper()] > held]
