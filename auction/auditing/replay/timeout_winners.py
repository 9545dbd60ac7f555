"""Whose prices rest on a timeout: one that kept a lower offer from the station."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from auction.auditing.replay.bands_and_values import band_named
from auction.auditing.replay.statuses import ACCEPTED, DECLINED, FROZEN
from auction.results.columns import Row, Tables
from auction.settings.declared import Settings


def winners_on_timeouts(tables: Tables, settings: Settings, stage: int | None = None) -> set[int]:
    """Return the winners of a stage, by default the last, whose prices rest on a timeout."""
    stage = stage or len(tables["stages"])
    return _on_timeouts(tables, settings, stage, lambda last: last["status"] == FROZEN)


def declined_on_timeouts(tables: Tables, settings: Settings, stage: int) -> set[int]:
    """Return those who by the end of a stage had declined a reserve, from such a price."""
    return _on_timeouts(tables, settings, stage, lambda last: last["reason"] == DECLINED)


def _on_timeouts(
    tables: Tables, settings: Settings, stage: int, ends_so: Callable[[Row], bool]
) -> set[int]:
    paths = _by_station(tables["paths"], stage)
    checks = _by_station(tables["checks"], stage)
    first_to_finish = settings["bid_processing"] == "first-to-finish"
    found = set()
    for row in tables["stations"]:
        station = row["facility_id"]
        path = paths[station]
        if not path or not ends_so(path[-1]):
            continue
        if _rests_on_timeout(path, _ran_out(checks[station], first_to_finish), row["home_band"]):
            found.add(station)
    return found


def _by_station(rows: Sequence[Row], last_stage: int) -> dict[int, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        if row["stage"] <= last_stage:
            grouped[row["facility_id"]].append(row)
    return grouped


def _ran_out(checks: Sequence[Row], first_to_finish: bool) -> list[Row]:
    """Return a station's timeouts that may have cost it an offer.

    In round 0, and under first to finish, one is harmless if the same round then decides the check.
    """
    timeouts: list[Row] = []
    for check in checks:
        if check["verdict"] == "timeout":
            timeouts.append(check)
        elif first_to_finish or check["round"] == 0:
            question = (_when(check), check["band"])
            timeouts = [each for each in timeouts if (_when(each), each["band"]) != question]
    return timeouts


def _rests_on_timeout(path: Sequence[Row], timeouts: Sequence[Row], home: str) -> bool:
    """Say whether a timeout held the station at its last price, or refused it a cheaper option."""
    last = path[-1]
    offers = [(step["option"], step["price"]) for step in path]
    first = offers.index(offers[-1])
    while first and path[first]["reason"] in (ACCEPTED, DECLINED):  # the clock did not set that
        first = offers.index(offers[first - 1])
    at_last_price = [
        step for step, offer in zip(path, offers, strict=True) if offer in offers[first:]
    ]
    if any(step["reason"] == "timeout" for step in at_last_price):
        return True
    for timeout in timeouts:
        if timeout["band"] == home:
            if _when(timeout) >= _when(at_last_price[0]):
                return True
        elif band_named(timeout["band"]) > band_named(last["option"]):
            return True
    return False


def _when(row: Row) -> tuple[int, int]:
    return row["stage"], row["round"]
