"""Who stands in the way of a station's channels, in a run's final plan."""

from collections.abc import Mapping, Sequence

from auction.results.columns import StationRow
from repacker import Band, Constraints
from repacker.bands import REACH

Blockers = dict[int, list[int]]  # for each of a station's channels, the stations that rule it out

_LAST_VHF_CHANNEL = 13


def band_named(label: str) -> Band:
    """The band for a label in a run's tables, such as `high_vhf`."""
    return Band[label.upper()]


def open_channels(row: StationRow, band: Band, max_channel: int) -> list[int]:
    """The band's channels that the target leaves to a station. Canadian ones stop one lower."""
    if row["country"] == "CA":
        return band.channels(max(max_channel - 1, _LAST_VHF_CHANNEL))
    return band.channels(max_channel)


def has_blockers(row: StationRow) -> bool:
    """Whether a station ended without a channel in its home band, as a winner or impairing."""
    return row["outcome"] in ("winner", "impairing")


def blockers(
    constraints: Constraints, plan: Mapping[int, int], row: StationRow, max_channel: int
) -> Blockers:
    """For each channel that the station may use at home, those of the plan who rule it out."""
    station = row["facility_id"]
    allowed = open_channels(row, band_named(row["home_band"]), max_channel)
    by_channel: Blockers = {
        channel: [] for channel in constraints.channels(station) if channel in allowed
    }
    neighbours = constraints.neighbours(station)
    first_link = constraints.start[constraints.index[station]]
    for link, neighbour in enumerate(neighbours, first_link):
        if neighbour not in plan:
            continue
        # Bit `gap + REACH` is set if the neighbor rules out the channel `gap` above its own.
        bits = constraints.rule.item(link, plan[neighbour] - constraints.first_channel)
        if not bits:
            continue
        for gap in range(-REACH, REACH + 1):
            channel = plan[neighbour] + gap
            if bits & (1 << (gap + REACH)) and channel in by_channel:
                by_channel[channel].append(neighbour)
    return by_channel


def blocker_entries(
    constraints: Constraints, rows: Sequence[StationRow], max_channel: int
) -> dict[str, dict[str, list[int]]]:
    """The blockers of every winner and impairing station, with text for keys as JSON needs.

    A run keeps them in its evidence, since a report has no constraints to ask.
    """
    plan = {row["facility_id"]: row["channel"] for row in rows if row["channel"]}
    entries = {}
    for row in rows:
        if has_blockers(row):
            by_channel = blockers(constraints, plan, row, max_channel)
            entry = {str(channel): stations for channel, stations in by_channel.items()}
            entries[str(row["facility_id"])] = entry
    return entries
