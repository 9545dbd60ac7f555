"""Matching the names of areas: within the station table, and with the FCC's records."""

from dataclasses import replace

from auction.market.inputs.fcc_results import FccResults
from auction.market.market import Stations
from auction.results.areas import RealAuction, first_spellings
from repacker.support.errors import counted, quoted
from repacker.support.notices import Notices


def with_one_spelling(stations: Stations, notices: Notices) -> Stations:
    """The stations, with one name for the areas that differ only in letter case."""
    spellings = first_spellings(facts.dma for facts in stations.values())
    changed = [name for name, first in spellings.items() if name != first]
    if not changed:
        return stations
    for name in changed:
        notices.note(f"took {quoted(spellings[name])} and {quoted(name)} as one area")
    return {each: replace(facts, dma=spellings[facts.dma]) for each, facts in stations.items()}


def real_auction_in(
    stations: Stations, table: Stations, records: FccResults, notices: Notices
) -> RealAuction:
    """Put each real winner in the area that the station table gives it, or else the records.

    A winner that the table lacks is placed by its area's name. If any is left unplaced, it may
    belong to one of our areas whose name the records do not have, so those areas are unmatched.
    """
    ours = {facts.dma.casefold(): facts.dma for facts in stations.values() if facts.dma}
    in_table = {facts.dma.casefold() for facts in table.values() if facts.dma}
    winners = {}
    has_unplaced = False
    for station, winner in records.winners.items():
        area = table[station].dma if station in table else winner.area
        if station in table or area.casefold() in in_table:
            winners[station] = winner._replace(area=ours.get(area.casefold(), area))
        else:
            has_unplaced = True
    unmatched = []
    if has_unplaced:
        in_records = {area.casefold() for area in records.areas}
        unmatched = [area for folded, area in ours.items() if folded not in in_records]
    if unmatched:
        areas = counted([quoted(area) for area in unmatched], "area")
        notices.note(f"the FCC's records do not name {areas}, so their real totals are blank")
    return RealAuction(winners, unmatched)
