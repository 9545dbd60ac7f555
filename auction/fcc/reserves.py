"""The reserves of one auction, from all their sources."""

from auction.engine.following import view_of
from auction.engine.state import Participant, State, Status
from auction.market.market import Market
from auction.plugins.ledger_code import CheckedReserve
from auction.plugins.user_code import UserCode
from auction.rules.reserves import lowest_reserves, yardstick_reserves
from auction.settings.declared import Settings
from repacker import Band
from repacker.support.limits import MAX_WHOLE


class Reserves:
    """Some reserves are known in advance. The yardstick and a user's own are set after the bidding.

    Only a station from UHF has one, as only it would impair the cleared band.
    """

    def __init__(self, market: Market, settings: Settings) -> None:
        self._market = market
        self._yardstick = settings["yardstick"]
        self._own = None
        if isinstance(code := settings["reserve"], UserCode):
            options, seed = settings["options"], settings["seed"]
            self._own = CheckedReserve(code, market.public, options, seed, market.dataset)

    def may_cut(self, winner: Participant) -> bool:
        """Say whether a provisional winner's price may turn out to be above its reserve."""
        if winner.home is not Band.UHF:
            return False
        if self._yardstick is not None or self._own is not None:
            return True
        return winner.price > self._market.reserves.get(winner.station, winner.price)

    def of_winners(self, state: State, has_bidding_stopped: bool) -> dict[int, int]:
        """Return the reserve of each provisional winner that has one by now."""
        winners = state.having(Status.PROVISIONAL_WINNER)
        from_uhf = [winner.station for winner in winners if winner.home is Band.UHF]
        sources = [self._market.reserves]
        if has_bidding_stopped and self._yardstick is not None:
            prices = {each.station: each.price for each in winners if each.option is Band.OFF_AIR}
            volumes = {winner.station: self._market.volumes[winner.station] for winner in winners}
            sources.append(yardstick_reserves(self._yardstick, prices, volumes))
        if has_bidding_stopped and self._own is not None:
            sources.append(self._own.reserves(from_uhf, view_of(state)))
        lowest = lowest_reserves(*sources)
        return {
            station: min(lowest[station], MAX_WHOLE) for station in from_uhf if station in lowest
        }
