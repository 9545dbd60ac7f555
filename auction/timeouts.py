"""Which payments rest on a timeout, worked out from a run's tables.

A payment rests on a timeout if a check that ran out kept a lower offer from the station. A later
proof does not undo that: it shows that the station did not fit later, beside more stations.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from repacker import Band, Verdict

Row = Mapping[str, Any]
Tables = Mapping[str, Sequence[Row]]


class Timeout(NamedTuple):
    """When a check ran out, and the band in which it looked for room."""

    stage: int
    round: int
    band: str


def timeouts_behind_prices(tables: Tables, settings: Mapping[str, Any]) -> dict[int, Timeout]:
    """For each frozen station whose price rests on a timeout, the first such timeout.

    `tables` are a run's `paths` and `checks`, and the home bands in its `stations`. They give a
    check's round and not its moment, so a timeout in the round in which a price last fell counts.
    """
    paths = _by_station(tables["paths"])
    checks = _by_station(tables["checks"])
    first_to_finish = settings.get("bid_processing") == "first-to-finish"
    found = {}
    for row in tables["stations"]:
        station = row["facility_id"]
        path = paths.get(station)
        if not path or path[-1]["status"] != "provisional_winner":
            continue
        undecided = _undecided(checks[station], first_to_finish)
        timeouts = _held_at_price(path, undecided, row["home_band"])
        timeouts += _refused_moves(path, undecided, row["home_band"])
        if timeouts:
            found[station] = min(timeouts)
    return found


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
        asked = Timeout(check["stage"], check["round"], check["band"])
        last_verdicts[asked] = check["verdict"]
        if check["verdict"] == Verdict.TIMEOUT:
            ran_out.append(asked)
    undecided = []
    for timeout in ran_out:
        could_be_made_good = first_to_finish or timeout.round == 0
        if last_verdicts[timeout] == Verdict.TIMEOUT or not could_be_made_good:
            undecided.append(timeout)
    return undecided


def _held_at_price(path: Sequence[Row], undecided: Sequence[Timeout], home: str) -> list[Timeout]:
    """The timeouts on the home band since the station's price stopped falling."""
    last = path[-1]
    steps = [s for s in path if (s["option"], s["price"]) == (last["option"], last["price"])]
    since = (steps[0]["stage"], steps[0]["round"])
    timeouts = [t for t in undecided if t.band == home and (t.stage, t.round) >= since]
    for step in steps:
        if step["reason"] == Verdict.TIMEOUT:
            timeouts.append(Timeout(step["stage"], step["round"], home))
    return timeouts


def _refused_moves(path: Sequence[Row], undecided: Sequence[Timeout], home: str) -> list[Timeout]:
    """The timeouts on a move that the station asked for and never made, which would pay it less."""
    held = Band[path[-1]["option"].upper()]
    return [t for t in undecided if t.band != home and Band[t.band.upper()] > held]
