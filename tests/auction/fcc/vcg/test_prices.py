from types import SimpleNamespace

from auction.fcc.vcg.prices import vickrey_prices
from repacker.packing.packing_problem import ExtraLoss, Packing


def test_intervals_for_each_price_and_for_the_cost():
    """Stations 1 and 2 win. Each price is a value plus an extra loss, up to the opening offer."""
    extra = {1: ExtraLoss(10, 20, 30), 2: ExtraLoss(60, 70, None), 3: ExtraLoss(0, 0, 4)}
    problem = SimpleNamespace(
        weights={1: 100, 2: 200, 3: 5},
        best=lambda: Packing({3: 14}, loss=300, bound=280),
        extra_losses=extra.items,
    )
    prices = vickrey_prices(problem, {1: 130, 2: 250, 3: 900})
    assert prices.winners == {1: (110, 120, 130, "unproved"), 2: (250, 250, 250, "proved")}
    assert prices.proved == 1
    assert prices.cost_bounds == (280 + 10 + 50, 300 + 30 + 50 + 4)
