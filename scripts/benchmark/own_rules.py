"""The scoring rules that the section `own-code` times, written as a user would write them."""

from collections.abc import Mapping

import auction


def flatter(market: auction.PublicMarket, power: float = 1.0) -> auction.Weighted:
    return auction.Weighted({s: max(round(v**power), 1) for s, v in market.volumes.items()})


class Crowding(auction.Scoring):
    """The FCC's score, but each exit raises its neighbors' by a `step`."""

    def __init__(self, market: auction.PublicMarket, step: float = 0.002) -> None:
        self.market = market
        self.step = step
        self.weights: dict[int, float] = dict(market.volumes)

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> float:
        return bid / self.weights[bidder]

    def on_exit(self, station: int, view: auction.AuctionView) -> None:
        for neighbor in self.market.neighbors(station):
            if neighbor in view.active:
                self.weights[neighbor] /= 1 + self.step


def half_the_price(station: int, view: auction.AuctionView) -> int:
    """A reserve that every winner is asked about."""
    return view.frozen[station] // 2
