"""Owners who withhold stations, and what they gain by it."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from auction.market import Market
from auction.outcome import Outcome, Row
from auction.settings import Settings
from repacker.errors import counted
from repacker.files.output import unguarded
from repacker.files.plans import has_header, read_ids
from repacker.files.source import as_file
from repacker.files.table import Table

_OWNER = {"owner": ("Owner", "bidder", "Licensee")}


def read_owners(
    market: Market, settings: Settings, notices: list[str], hashes: dict[str, str]
) -> tuple[list[int], dict[int, str]]:
    """The withheld stations, and the owners: from `owners`, or a column beside the withheld."""
    assert settings.withhold
    file = as_file(settings.withhold)
    withheld = read_ids(file, market.data.constraints.index, notices)
    hashes["withhold"] = file.sha256
    if idle := [s for s in withheld if s not in market.licences]:
        notices.append(f"{file.name}: {counted(idle)} could not have bid anyway")
    if settings.owners:
        file = as_file(settings.owners)
        hashes["owners"] = file.sha256
    elif not has_header(file):
        return withheld, {}
    records = Table(file, _OWNER, ["owner"] if settings.owners else [], notices).by_station()
    if unknown := [s for s in records if s not in market.stations]:
        notices.append(f"{file.name}: ignored the owners of {counted(unknown)} not in the market")
    return withheld, {s: unguarded(r.text("owner")) for s, r in records.items() if r.text("owner")}


def payoffs(
    run: Outcome, truthful: Outcome, withheld: Collection[int], owners: Mapping[int, str]
) -> list[Row]:
    """Each owner's payments less the value given up. A station with no owner listed is its own."""
    totals: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0, 0])
    for row, other in zip(run.rows["stations"], truthful.rows["stations"], strict=True):
        station = row["facility_id"]
        gains = [r["payment"] - r["value_lost"] for r in (row, other)]
        own = totals[owners.get(station, f"station {station}")]
        own[:] = map(sum, zip(own, (1, station in withheld, *gains), strict=True))
    names = ("stations", "withheld", "payoff", "truthful_payoff")
    ordered = sorted(totals.items(), key=lambda item: (-item[1][1], item[0]))
    return [{"owner": owner, **dict(zip(names, own, strict=True))} for owner, own in ordered]
