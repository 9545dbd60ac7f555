"""Which payments rest on a timeout, worked out from a run's tables.

A payment rests on a timeout if a check that ran out kept a lower offer from the station. A later
proof does not undo that: it shows that the station did not fit later, beside more stations.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from auction.results.columns import Row, Tables
from repacker import Band, Verdict


class Timeout(NamedTuple):
    """When a check ran out, and the band in which it looked for room. The earlier sorts first."""

    stage: int
    round: int
    band: str  # its label, as the tables have it


def timeouts_behind_prices(tables: Tables, settings: Mapping[str, Any]) -> dict[int, Timeout]:
    """For each frozen station whose price rests on a timeout, the first such timeout.

    `tables` are a run's `paths` and `checks`, and the home bands in its `stations`. They give a
    check's round and not its moment, so a timeout in the round in which a price last fell counts.
    """
    paths = _by_station(tables["paths"])
    checks = _by_station(tables["checks"])
    first_to_finish = settings.get("bid_processing") == "first-to-finish"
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


def stage_timeout_payments(
    tables: Tables, settings: Mapping[str, Any], stage: int, prices: Mapping[int, int]
) -> int:
    """The part of a stage's cost that rests on timeouts, given its provisional winners' prices."""
    so_far = dict(tables)
    for table in ("paths", "checks"):
        so_far[table] = [row for row in tables[table] if row["stage"] <= stage]
    return sum(prices[station] for station in timeouts_behind_prices(so_far, settings))


def _by_station(rows: Sequence[Row]) -> dict[int, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["facility_id"]].append(row)
    return grouped


def _undecided(checks: Sequence[Row], first_to_finish: bool) -> list[Timeout]:
    """One station's timeouts, but for those that were decided before they could cost it an offer.

    No offer is made in round 0. Under first to finish, a check that passes one cutoff is only
    unfinished, and goes on to the next.
    """
    last_verdicts: dict[Timeout, str] = {}
    ran_out = []
    for check in checks:
        question = Timeout(check["stage"], check["round"], check["band"])
        last_verdicts[question] = check["verdict"]
        if check["verdict"] == Verdict.TIMEOUT:
            ran_out.append(question)
    undecided = []
    for timeout in ran_out:
        could_be_made_good = first_to_finish or timeout.round == 0
        was_decided_later = last_verdicts[timeout] != Verdict.TIMEOUT
        if not (could_be_made_good and was_decided_later):
            undecided.append(timeout)
    return undecided


def _held_at_price(path: Sequence[Row], undecided: Sequence[Timeout], home: str) -> list[Timeout]:
    """The timeouts on the home band since the station's price stopped falling."""
    final_offer = (path[-1]["option"], path[-1]["price"])
    at_final_offer = [row for row in path if (row["option"], row["price"]) == final_offer]
    since = (at_final_offer[0]["stage"], at_final_offer[0]["round"])
    timeouts = []
    for timeout in undecided:
        if timeout.band == home and (timeout.stage, timeout.round) >= since:
            timeouts.append(timeout)
    for row in at_final_offer:
        if row["reason"] == Verdict.TIMEOUT:
            timeouts.append(Timeout(row["stage"], row["round"], home))
    return timeouts


def _refused_moves(path: Sequence[Row], undecided: Sequence[Timeout], home: str) -> list[Timeout]:
    """The timeouts on a move that the station asked for and never made, which would pay it less."""
    held = Band[path[-1]["option"].upper()]
    on_moves = [timeout for timeout in undecided if timeout.band != home]
    return [timeout for timeout in on_moves if Band[timeout.band.upper()] > held]
