import math

import pytest

import auction
from repacker import InputError, generate
from repacker.support.notices import warnings_among

DATA = generate(60, 4)


def run(**settings):
    return auction.run(DATA, max_channel=20, **settings)


def by_volume(factor=1, shape=float, cap=None):
    class Rule(auction.Scoring):
        def __init__(self, market):
            self.volumes = market.volumes

        def score(self, bidder, bid, rejected):
            return shape(factor * bid / self.volumes[bidder])

    class Capped(Rule):
        def offer(self, bidder, clock, rejected, price):
            return min(super().offer(bidder, clock, rejected, price), cap)

    return Rule if cap is None else Capped


@pytest.mark.parametrize("factor", [1, 1000, 1e-4, 1 / 3])
def test_the_scale_of_a_score_changes_nothing(factor):
    own = run(scoring=by_volume(factor))
    assert own.payments == pytest.approx(run().payments, abs=1)
    assert warnings_among(own.summary["notices"]) == []


def test_a_score_per_person_costs_about_what_it_does_on_the_continuous_clock():
    def per_person(market):
        return auction.Weighted({s: market.stations[s].population for s in market.volumes})

    costs = {
        clock: sum(run(scoring=per_person, clock=clock, seed=seed).cost for seed in range(4))
        for clock in ("rounds", "continuous")
    }
    assert costs["rounds"] == pytest.approx(costs["continuous"], rel=0.1)


def test_a_clock_that_is_too_coarse_for_a_score_gets_a_warning_with_its_cure():
    rule = by_volume(shape=lambda score: 1000 + math.log1p(score))
    (warning,) = warnings_among(run(scoring=rule).summary["notices"])
    assert "schedule()" in warning
    assert warnings_among(run(scoring=rule, clock="continuous").summary["notices"]) == []


@pytest.mark.parametrize("clock", ["rounds", "continuous"])
def test_a_cap_holds_from_the_opening(clock):
    usual = run(clock=clock).paths.query("reason == 'opening offer'")
    cap = int(usual.price.median())
    capped = run(scoring=by_volume(cap=cap), clock=clock)
    offers = capped.paths.query("reason == 'opening offer'").set_index("facility_id").price
    assert list(offers) == list(usual.set_index("facility_id").price.clip(upper=cap)[offers.index])
    assert max(capped.payments.values()) <= cap == offers.max()


@pytest.mark.parametrize("more", [{"vhf": True}, {"raise_clock": True}])
def test_weights_are_volumes_where_those_are_needed(more):
    assert (
        run(scoring=lambda market: auction.Weighted(market.volumes), **more).rows
        == run(**more).rows
    )
    assert run(scoring=auction.Weighted(), **more).rows == run(scoring="uniform", **more).rows
    with pytest.raises(InputError, match="needs a scoring rule that is only weights"):
        run(scoring=by_volume(), **more)


def test_an_offer_below_a_bid_that_the_clock_has_not_reached_is_refused():
    class Stingy(by_volume()):
        def offer(self, bidder, clock, rejected, price):
            return 0 if rejected else super().offer(bidder, clock, rejected, price)

    with pytest.raises(InputError, match="must agree with score"):
        run(scoring=Stingy, clock="continuous")
