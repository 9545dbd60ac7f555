"""The VCG baseline: CP-SAT on a clique model, solved cold for the allocation and each price."""

from auction.fcc.opening import opening_offers
from auction.market.market import Market
from auction.rules.bidders import Truthful
from repacker import Band
from scripts.benchmark.plain_cp_sat import PlainModel, covering_groups


def cold_payments(market: Market, max_channel: int) -> dict[int, int]:
    constraints = market.bands(max_channel)[Band.UHF]
    offers, groups = opening_offers(market, Truthful()), covering_groups(constraints)
    values = {s: market.licences[s].value for s in offers}

    def least_loss(forced: int | None) -> tuple[int, list[int]] | None:
        model = PlainModel(constraints, [s for s in values if s != forced], groups)
        if (plan := model.least(model.loss(values))[0]) is None:
            return None
        winners = [s for s in values if s not in plan]
        return sum(values[s] for s in winners), winners

    best = least_loss(None)
    assert best is not None
    payments = {}
    for s in best[1]:
        forced = least_loss(s)
        payments[s] = (
            offers[s] if forced is None else min(offers[s], values[s] + forced[0] - best[0])
        )
    return payments
