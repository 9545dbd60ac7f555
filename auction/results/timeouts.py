"""Which payments rest on a timeout, worked out from a run's tables.

A payment rests on a timeout if a check that ran out kept a lower offer from the station. A later
proof does not undo that: it shows that the station did not fit later, beside more stations.
"""

from collections import defaultdict
from collections.abc import Sequence, Set
from itertools import pairwise
from typing import NamedTuple, TypeVar

from auction.results.columns import CheckRow, History, PathRow, StageRow, StationRow
from auction.rules.reserves import ANSWERS_TO_A_RESERVE, DECLINED_RESERVE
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
    last_steps = {step["facility_id"]: step for step in tables["paths"]}
    frozen = {each for each, step in last_steps.items() if step["status"] == "provisional_winner"}
    return _first_timeouts(tables, settings, frozen)


def timeouts_behind_declines(tables: History, settings: Settings) -> dict[int, Timeout]:
    """The same for the stations that declined a reserve. Each may have fitted at that timeout."""
    return _first_timeouts(tables, settings, declined_reserve(tables["paths"]))


def declined_reserve(paths: Sequence[PathRow]) -> set[int]:
    """The stations that declined a reserve, and so exited without a channel."""
    return {step["facility_id"] for step in paths if step["reason"] == DECLINED_RESERVE}


def _first_timeouts(tables: History, settings: Settings, stations: Set[int]) -> dict[int, Timeout]:
    """For those of the stations from which a timeout kept a lower offer, the first that did."""
    if not stations:
        return {}
    paths = _by_station(tables["paths"])
    checks = _by_station(tables["checks"])
    first_to_finish = settings["bid_processing"] == "first-to-finish"
    first_timeouts = {}
    for row in tables["stations"]:
        station = row["facility_id"]
        if station not in stations:
            continue
        undecided = _undecided(checks[station], first_to_finish)
        timeouts = _held_at_price(paths[station], undecided, row["home_band"])
        timeouts += _refused_moves(paths[station], undecided, row["home_band"])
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


def steps_at_last_price(path: Sequence[PathRow]) -> list[PathRow]:
    """A station's steps since the clock last lowered its price.

    A reserve does not count as that: the clock might have gone lower still.
    """
    offers = {(path[-1]["option"], path[-1]["price"])}
    for later, earlier in pairwise(reversed(path)):
        if later["reason"] in ANSWERS_TO_A_RESERVE and (later["option"], later["price"]) in offers:
            offers.add((earlier["option"], earlier["price"]))
    return [step for step in path if (step["option"], step["price"]) in offers]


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
    at_final_offer = steps_at_last_price(path)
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
