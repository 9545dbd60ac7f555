"""Who owns the stations, and which they withhold."""

from dataclasses import replace

from auction.market.market import Market
from auction.settings import Settings
from repacker.errors import counted
from repacker.files.output import unguarded
from repacker.files.plans import has_header, read_ids
from repacker.files.source import as_file
from repacker.files.table import Table

_OWNER = {"owner": ("Owner", "bidder", "Licensee")}


def with_owners(market: Market, settings: Settings) -> Market:
    """Add the withheld stations, and the owners: from `owners`, or a column beside the withheld."""
    if not settings["withhold"]:
        return market
    notices, hashes, owners = list(market.notices), dict(market.hashes), dict(market.owners)
    file = as_file(settings["withhold"])
    withheld = read_ids(file, market.data.constraints.index, notices)
    hashes["withhold"] = file.sha256
    if idle := [s for s in withheld if s not in market.licences]:
        notices.append(f"{file.name}: {counted(idle)} could not have bid anyway")
    if settings["owners"]:
        file = as_file(settings["owners"])
        hashes["owners"] = file.sha256
    if settings["owners"] or has_header(file):
        rows = Table(file, _OWNER, ["owner"] if settings["owners"] else [], notices).by_station()
        if unknown := [s for s in rows if s not in market.stations]:
            ignored = f"ignored the owners of {counted(unknown)} not in the market"
            notices.append(f"{file.name}: {ignored}")
        owners |= {s: unguarded(row.text("owner")) for s, row in rows.items() if row.text("owner")}
    return replace(
        market, notices=tuple(notices), hashes=hashes, withheld=frozenset(withheld), owners=owners
    )
