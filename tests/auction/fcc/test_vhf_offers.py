"""VHF offers. The first three tests work three rounds out from the rules, and not from the code.

At a target of channel 29, low VHF has 5 channels, high VHF 7 and UHF 16.

    station  home      volume  low VHF  high VHF  UHF
    1        UHF       1,000   2, 3, 4  7         14, 15
    2        UHF       3,000   2        7, 8      14
    3        high VHF  2,000   2        8

Station 2 can share no channel with 1 or with 3, and on 14 it also rules out 15 for station 1.
Stations 1 and 3 are not neighbors. All start off the air. Station 1 moves to high VHF in round 1,
and station 3 to low VHF in round 2.

The vacancy V[b] is the volume-weighted mean of max(free channels, 0.5) / channels in b, over the
station and its neighbours in b that hold a lower option and may hold b, or 1 if there are none.
When the base clock falls by d, the benchmark p[b] falls by r[b] * d, where

    r[high] = 360 sqrt(V[UHF]) / (540 sqrt(V[high]) + 360 sqrt(V[UHF]))
    r[low]  = r[high] + (1 - r[high]) * 315 sqrt(V[high]) / (225 sqrt(V[low]) + 315 sqrt(V[high]))

The benchmarks open at 900, 675, 360 and 0. The offer for b is floor(volume * (p[b] - p[home])).
The sums below were done to 28 digits, and are shown rounded. Volumes are in thousands in the means.
"""

from collections import defaultdict
from dataclasses import replace

import pytest

import auction
from auction import Bid, Truthful
from auction.engine import rounds
from auction.fcc.vhf_offers import reduction_coefficients
from repacker import Band, InputError
from tests.auction.engine.scripted import Noting, of
from tests.support import Small, co_channel, market

OFF, LOW, HIGH, UHF = Band
MOVES = {(1, 1): HIGH, (3, 2): LOW}  # by station and round


@pytest.fixture(scope="module")
def offers(tmp_path_factory):
    """The offers that each station got, by round and station. Each bids once in rounds 1 to 3."""
    by_round, bids_made = defaultdict(dict), defaultdict(int)

    class Scripted(Truthful):
        def bid(self, licence, held, offers):
            bids_made[licence.station] += 1
            number = bids_made[licence.station]
            by_round[number][licence.station] = dict(offers)
            if number > 3:
                return Bid(licence.home)
            return Bid(MOVES.get((licence.station, number), held))

    domains = {1: [2, 3, 4, 7, 14, 15], 2: [2, 7, 8, 14], 3: [2, 8]}
    forbidden = [*co_channel(domains, [(1, 2), (2, 3)]).forbidden, ((1, 15), (2, 14))]
    given = market(
        tmp_path_factory.mktemp("vhf"),
        Small(domains, forbidden),
        values={1: 5, 2: 5, 3: ("", 5, 0)},
        homes={3: 8},
        volumes={1: 1000, 2: 3000, 3: 2000},
    )
    auction.run(vhf=True, max_channel=29, bidder=Scripted(), **given)
    return by_round


def test_round_1_weighs_each_neighbourhood_by_volume(offers):
    # The clock falls by 45, to 855. Nobody is on the air, so every channel of a domain is free.
    #
    # Station 1, with neighbour 2:
    #   V[low]  = (1*3 + 3*1) / 4 / 5  = 0.3        sqrt 0.547723
    #   V[high] = (1*1 + 3*2) / 4 / 7  = 0.25       sqrt 0.5
    #   V[UHF]  = (1*2 + 3*1) / 4 / 16 = 0.078125   sqrt 0.279508
    #   r[high] = 100.6231 / (270 + 100.6231)                          = 0.2714970
    #   r[low]  = 0.2714970 + 0.7285030 * 157.5 / (123.2376 + 157.5)   = 0.6802033
    #   p[low]  = 675 - 45 * 0.6802033 = 644.39085
    #   p[high] = 360 - 45 * 0.2714970 = 347.78263
    assert offers[1][1] == {OFF: 855_000, LOW: 644_390, HIGH: 347_782, UHF: 0}

    # Station 2, with neighbours 1 and 3, of which only 1 may hold UHF:
    #   V[low]  = (1*3 + 3*1 + 2*1) / 6 / 5 = 4/15   sqrt 0.516398
    #   V[high] = (1*1 + 3*2 + 2*1) / 6 / 7 = 3/14   sqrt 0.462910
    #   V[UHF]  = 0.078125, as for station 1
    #   r[high] = 100.6231 / (249.9714 + 100.6231)                           = 0.2870070
    #   r[low]  = 0.2870070 + 0.7129930 * 145.8167 / (116.1895 + 145.8167)   = 0.6838154
    #   p[low]  = 675 - 45 * 0.6838154 = 644.22831
    #   p[high] = 360 - 45 * 0.2870070 = 347.08469
    assert offers[1][2] == {OFF: 2_565_000, LOW: 1_932_684, HIGH: 1_041_254, UHF: 0}

    # Station 3, with neighbour 2. It has no UHF channel, and so no neighbour there:
    #   V[low]  = (3*1 + 2*1) / 5 / 5 = 0.2    sqrt 0.447214
    #   V[high] = (3*2 + 2*1) / 5 / 7 = 8/35   sqrt 0.478091
    #   V[UHF]  = 1
    #   r[high] = 360 / (258.1694 + 360)                                     = 0.5823647
    #   r[low]  = 0.5823647 + 0.4176353 * 150.5988 / (100.6231 + 150.5988)   = 0.8327226
    #   p[low]  = 675 - 45 * 0.8327226 = 637.52748
    #   p[high] = 360 - 45 * 0.5823647 = 333.79359
    # Its home is high VHF: 2000 * (855 - 333.79359) and 2000 * (637.52748 - 333.79359).
    assert offers[1][3] == {OFF: 1_042_412, LOW: 607_467, HIGH: 0}


def test_round_2_follows_a_move_to_high_vhf(offers):
    # The clock falls by 42.75, to 812.25. Station 1 is on channel 7, so it no longer counts in
    # either VHF band, and leaves station 2 only channel 8. Stations 2 and 3 now have one free
    # channel each in both, so for everyone:
    #   V[low]  = 1/5   sqrt 0.447214
    #   V[high] = 1/7   sqrt 0.377964
    #
    # Stations 1 and 2, with V[UHF] = 0.078125 as before:
    #   r[high] = 100.6231 / (204.1008 + 100.6231)                           = 0.3302106
    #   r[low]  = 0.3302106 + 0.6697894 * 119.0588 / (100.6231 + 119.0588)   = 0.6932097
    # Station 1, which cannot move down:
    #   p[high] = 347.78263 - 42.75 * 0.3302106 = 333.66613
    assert offers[2][1] == {HIGH: 333_666, UHF: 0}

    # Station 2:
    #   p[low]  = 644.22831 - 42.75 * 0.6932097 = 614.59359
    #   p[high] = 347.08469 - 42.75 * 0.3302106 = 332.96818
    assert offers[2][2] == {OFF: 2_436_750, LOW: 1_843_780, HIGH: 998_904, UHF: 0}

    # Station 3, with V[UHF] = 1:
    #   r[high] = 360 / (204.1008 + 360)                                     = 0.6381838
    #   r[low]  = 0.6381838 + 0.3618162 * 119.0588 / (100.6231 + 119.0588)   = 0.8342737
    #   p[low]  = 637.52748 - 42.75 * 0.8342737 = 601.86228
    #   p[high] = 333.79359 - 42.75 * 0.6381838 = 306.51123
    # The offers are 2000 * (812.25 - 306.51123) and 2000 * (601.86228 - 306.51123).
    assert offers[2][3] == {OFF: 1_011_477, LOW: 590_702, HIGH: 0}


def test_round_3_counts_a_full_band_as_half_a_channel(offers):
    # The clock falls by 40.6125, to 771.6375. Station 3 is on channel 2. Only station 2 may still
    # move to low VHF, and it has no free channel there, so for everyone:
    #   V[low] = 0.5 / 5 = 0.1   sqrt 0.316228
    # The other vacancies, and so r[high], are as in round 2.
    #
    # Station 1:
    #   p[high] = 333.66613 - 40.6125 * 0.3302106 = 320.25545
    assert offers[3][1] == {HIGH: 320_255, UHF: 0}

    # Station 2:
    #   r[low]  = 0.3302106 + 0.6697894 * 119.0588 / (71.1512 + 119.0588) = 0.7494541
    #   p[low]  = 614.59359 - 40.6125 * 0.7494541 = 584.15638
    #   p[high] = 332.96818 - 40.6125 * 0.3302106 = 319.55750
    assert offers[3][2] == {OFF: 2_314_912, LOW: 1_752_469, HIGH: 958_672, UHF: 0}

    # Station 3:
    #   r[low]  = 0.6381838 + 0.3618162 * 119.0588 / (71.1512 + 119.0588) = 0.8646566
    #   p[low]  = 601.86228 - 40.6125 * 0.8646566 = 566.74641
    #   p[high] = 306.51123 - 40.6125 * 0.6381838 = 280.59299
    # The offer is 2000 * (566.74641 - 280.59299).
    assert offers[3][3] == {LOW: 572_306, HIGH: 0}


def test_an_offer_to_go_off_the_air_is_rounded_down_from_the_exact_base_price(tmp_path):
    """The float nearest to a base price may be just below it, which would cost a dollar."""
    volume = 20**5
    given = market(tmp_path, co_channel({1: [14], 2: [14]}), {1: 5, 2: 5}, volumes={1: volume})
    bidder = Noting()
    auction.run(**given, vhf=True, bidder=bidder)
    offered = [offers[OFF] for offers in of(1, bidder.asked)]
    assert offered[:5] == [900 * 19**n * 20 ** (5 - n) for n in range(1, 6)]


def test_a_vhf_station_joins_a_raised_clock_from_its_own_opening_offer(tmp_path):
    """At 855 a UHF station's offer falls by 45, and a high VHF station's by a part of that."""
    small = co_channel({1: [7], 2: [7, 14], 3: [15], 4: [14]}, [(1, 2), (2, 4)])
    given = market(tmp_path, small, {1: ("", 5, 0), 2: 5, 3: 940_000, 4: 5}, homes={1: 7})
    bidder = Noting()
    auction.run(**given, vhf=True, raise_clock=True, bidder=bidder)
    turns = [s for s, offers in bidder.asked if offers[Band.OFF_AIR] < 900_000]
    assert (set(turns[:2]), turns[2]) == ({2, 4}, 1)


def test_on_a_raised_clock_the_queue_starts_from_the_raised_prices(tmp_path, monkeypatch):
    """Station 1 raises the clock by 2 rounds: from 997.230 it falls to 947.368, and then to 900."""
    queue, seen = rounds._queue, []

    def noting(state, offer_rule):
        second = state.participants[1]
        seen.append(second.accepted_score - offer_rule.offered_score(state, second))
        return queue(state, offer_rule)

    monkeypatch.setattr(rounds, "_queue", noting)
    given = market(
        tmp_path, co_channel({1: [15], 2: [14], 3: [14]}, [(2, 3)]), {1: 990_000, 2: 5, 3: 5}
    )
    auction.run(**given, vhf=True, raise_clock=True)
    assert seen[:3] == pytest.approx([49.861, 47.368, 45], abs=0.001)


def test_reduction_coefficients_by_hand():
    fcc = (900, 675, 360, 0)
    assert reduction_coefficients(fcc, 0.3, 0.3, 0.3) == pytest.approx((1, 0.75, 0.4, 0))
    low = 0.25 + 0.75 * 630 / 855
    assert reduction_coefficients(fcc, 0.3, 1.2, 0.3) == pytest.approx((1, low, 0.25, 0))
    assert reduction_coefficients((900, 450, 90, 0), 1, 1, 1) == pytest.approx((1, 0.5, 0.1, 0))


def test_the_two_shares_set_the_opening_offers(tmp_path):
    """A station in high VHF is offered the rest of the opening price, to go off the air."""
    small = co_channel({station: [2, 7, 14] for station in (1, 2, 3)})
    given = market(tmp_path, small, {}, homes={3: 7})
    given["values"].write_text(
        "FacID,UHFValue,HVHFValue,LVHFValue,Options\n"
        "1,9,5,5,low_vhf\n2,9,5,5,high_vhf\n3,,5,5,off_air\n"
    )
    run = auction.run(**given, vhf=True, opening_price=600, low_vhf_share=0.5, high_vhf_share=0.1)
    assert list(run.paths.price[:3]) == [300_000, 60_000, 540_000]
    assert auction.audit(given["data"], run).passed
    for name in ("low_vhf_share", "high_vhf_share"):
        forged = replace(
            run, summary=run.summary | {"settings": run.summary["settings"] | {name: 0.3}}
        )
        assert not auction.audit(given["data"], forged).passed


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"low_vhf_share": 0.5}, "--low-vhf-share needs --vhf"),
        ({"vhf": True, "high_vhf_share": 0.8}, "0.8 is above --low-vhf-share 0.75"),
        ({"vhf": True, "low_vhf_share": 675}, "a number from 0 to 1"),
    ],
)
def test_shares_that_cannot_be_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        auction.run(**settings)


def test_offers_in_round_1_by_hand(tmp_path):
    """Vacancies are 0.5/5, 1/7 and 1/16: one free channel each, and none in low VHF."""
    seen = []

    class Watched(Truthful):
        def bid(self, licence, held, offers):
            seen.append(dict(offers))
            return super().bid(licence, held, offers)

    auction.run(
        vhf=True,
        bidder=Watched(),
        **market(tmp_path, co_channel({1: [7, 14], 2: [7, 14]}), {1: 5, 2: 5}),
    )
    r_high = 360 * 0.25 / (540 * 7**-0.5 + 360 * 0.25)
    assert seen[0] == {
        Band.OFF_AIR: 855_000,
        Band.HIGH_VHF: int(1000 * (360 - 45 * r_high)),
        Band.UHF: 0,
    }


def test_vhf_waits_until_a_raised_clock_reaches_855(tmp_path):
    small = co_channel({1: [14], 2: [5, 8, 15], 3: [5, 8], 4: [14, 15]})
    values = {
        1: (2_000_000, 0, 0),
        2: (500_000, 499_000, 498_000),
        3: ("", 539_999, 0),
        4: (1, 0, 0),
    }
    offered = []

    class Watched(auction.Truthful):
        def bid(self, licence, held, offers):
            offered.append((licence.station, offers))
            return super().bid(licence, held, offers)

    auction.run(
        **market(tmp_path, small, values, {3: 8}), raise_clock=True, vhf=True, bidder=Watched()
    )
    own = [offers for station, offers in offered if station == 2]
    high = [offers for offers in own if offers.get(0, 0) > 855_000]
    assert len(high) == 16
    assert {len(offers) for offers in high} == {2}
    assert len(own[16]) == 4
    (only_offers,) = [offers for station, offers in offered if station == 3]
    assert only_offers[0] < 540_000


def test_vhf_offers_scale_with_the_opening_price(tmp_path):
    """Twice the prices and twice the values is the same auction, but for rounding."""
    small = co_channel({station: [5, 8, 14] for station in (1, 2, 3, 4)})
    values = {s: (150_000 * s, 130_000 * s, 110_000 * s) for s in small.domains}
    given = market(tmp_path, small, values, homes={4: 8})
    usual = auction.run(**given, vhf=True)
    doubled = auction.run(**given, vhf=True, opening_price=1800, value_scale=2)
    assert "moved" in list(usual.paths.reason)
    assert list(doubled.paths.option) == list(usual.paths.option)
    assert list(doubled.paths.price) == pytest.approx(list(2 * usual.paths.price), abs=1)
