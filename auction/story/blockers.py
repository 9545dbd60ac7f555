"""Who stands in the way of a station's channels, in a run's final plan."""

from collections.abc import Mapping, Sequence
from typing import Any

from auction.outcome import Row
from repacker import Band, Constraints
from repacker.bands import REACH


def band_named(label: str) -> Band:
    return Band[label.upper()]


def open_channels(row: Row, band: Band, max_channel: int) -> list[int]:
    """The band's channels that the target leaves to a station. Canadian ones stop one lower."""
    return band.channels(max(max_channel - 1, 13) if row["country"] == "CA" else max_channel)


def blockers(
    constraints: Constraints, plan: Mapping[int, int], row: Row, max_channel: int
) -> dict[int, list[int]]:
    """For each channel that the station may use at home, those of the plan who rule it out."""
    station, first = row["facility_id"], constraints.first_channel
    allowed = open_channels(row, band_named(row["home_band"]), max_channel)
    found: dict[int, list[int]] = {c: [] for c in constraints.channels(station) if c in allowed}
    links = enumerate(
        constraints.neighbours(station), constraints.start[constraints.index[station]]
    )
    for link, peer in links:
        bits = constraints.rule.item(link, plan[peer] - first) if peer in plan else 0
        for gap in range(-REACH, REACH + 1) if bits else ():
            if bits >> (gap + REACH) & 1 and plan[peer] + gap in found:
                found[plan[peer] + gap].append(peer)
    return found


def blocker_entries(
    constraints: Constraints, rows: Sequence[Row], max_channel: int
) -> dict[str, Any]:
    """For every winner and impairing station, as JSON. A report has no constraints to ask."""
    plan = {row["facility_id"]: row["channel"] for row in rows if row["channel"]}
    return {
        str(row["facility_id"]): {
            str(channel): peers
            for channel, peers in blockers(constraints, plan, row, max_channel).items()
        }
        for row in rows
        if row["outcome"] in ("winner", "impairing")
    }
