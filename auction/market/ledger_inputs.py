"""What a market needs for its ledger: the reserves that are known in advance, and populations."""

from dataclasses import replace

from auction.market.inputs.reserve_files import read_reserves
from auction.market.market import Market, Stations, hashes_of, require_population
from auction.rules.impairment import at_price_per_person
from auction.rules.reserves import lowest_reserves
from auction.settings.declared import Settings
from repacker import Band, InputError
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import as_file
from repacker.support.display import money
from repacker.support.notices import Notices

_MOST_IMPAIRMENT = 10**17  # dollars, so that a full cost still fits in a table's 64 bits


def with_reserves(
    market: Market, settings: Settings, table: Stations, call_signs: CallSigns, notices: Notices
) -> Market:
    """Add the reserves for each person and from a file. `table` has every station of the data."""
    price = settings["reserve_price"]
    per_person = {}
    if price is not None:
        in_uhf = [each for each, licence in market.licences.items() if licence.home is Band.UHF]
        bidders = {station: market.stations[station] for station in in_uhf}
        require_population(market.dataset, bidders, "--reserve-price")
        populations = [facts.population or 0 for facts in bidders.values()]
        per_person = dict(zip(bidders, at_price_per_person(price, populations), strict=True))
    if not settings["reserve_prices"]:
        return replace(market, reserves=per_person)
    files = {"reserve_prices": as_file(settings["reserve_prices"])}
    listed = read_reserves(files["reserve_prices"], table, call_signs, notices)
    return replace(
        market,
        reserves=lowest_reserves(per_person, listed),
        hashes={**market.hashes, **hashes_of(files)},
        files={**market.files, **files},
    )


def refuse_unpriceable_impairment(market: Market, price: float) -> None:
    """Any station may end up impairing, so with a price each needs a population."""
    if not price:
        return
    require_population(market.dataset, market.stations, "--impairment-cost")
    if price * sum(facts.population or 0 for facts in market.stations.values()) > _MOST_IMPAIRMENT:
        limit = money(_MOST_IMPAIRMENT)
        raise InputError(f"--impairment-cost for everyone is more than the limit of {limit}")
