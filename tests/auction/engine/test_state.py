"""How much a checker is told that a no matters, by which it sets its effort."""

import pytest

import auction
from repacker import Band
from tests.auction.engine.scripted import Checkers, Costly, Noting, of
from tests.support import Small, co_channel, market


def test_a_retry_has_a_hundredth_of_the_stake(tmp_path):
    checkers = Checkers(stuck=[1])
    given = market(tmp_path, Small({1: [14]}, []), {1: 5})
    auction.run(**given, checker=checkers, on_timeout="retry")
    first, *retries = of(1, checkers[0].stakes)
    assert first == 1
    assert retries == pytest.approx([0.01] * 52)


def test_an_offer_is_set_against_what_the_stage_looks_like_costing(tmp_path):
    """Three open at $900,000, with no free channel known. Station 2 is asked again as 3 exits."""
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 890_000})
    auction.run(**given, checker=checkers)
    before_round_1, in_round_1 = of(2, checkers[0].stakes)
    assert before_round_1 == 900_000 / 2_700_000
    assert in_round_1 in (900_000 / 2_700_000, 855_000 / 2_700_000)  # by the lot


def test_a_station_with_a_free_channel_adds_a_twentieth_of_its_price(tmp_path):
    class Roomy(Costly):
        def with_free_channel(self, plan):
            return {2, 3}

    checkers = Checkers(Roomy)
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 5})
    auction.run(**given, checker=checkers)
    assert of(1, checkers[0].stakes) == [900_000 / (900_000 + 1_800_000 / 20)]


def test_the_exposure_falls_as_stations_exit(tmp_path):
    """Four bid in stage 1, where 1 freezes at $900,000 and the others exit."""
    checkers = Checkers()
    domains = {1: [31], 2: [14], 3: [15], 4: [16]}
    given = market(tmp_path, Small(domains, []), dict.fromkeys(domains, 890_000))
    auction.run(**given, final_max_channel=31, checker=checkers)
    assert of(1, checkers[1].stakes)[0] == 1


def test_a_move_has_at_stake_what_it_would_save(tmp_path):
    checkers, bidder = Checkers(), Noting()
    values = {1: (600_000, 590_000, 0), 2: 800_000, 3: 5}
    given = market(tmp_path, co_channel({1: [7, 14], 2: [14], 3: [40]}), values)
    auction.run(**given, vhf=True, checker=checkers, bidder=bidder)
    _, high_vhf, _ = checkers
    saving = 855_000 - of(1, bidder.asked)[0][Band.HIGH_VHF]
    assert of(1, high_vhf.stakes) == [saving / 2_700_000]


def test_vhf_keeps_its_whole_stake_though_another_stage_follows(tmp_path):
    """VHF gains no channels in a later stage, so its no is the last word."""
    checkers = Checkers()
    given = market(tmp_path, Small({1: [7], 2: [14]}, []), {1: (5, 5, 0), 2: 5}, homes={1: 7})
    auction.run(**given, vhf=True, final_max_channel=31, checker=checkers)
    _, high_vhf, uhf, *_ = checkers
    assert of(2, uhf.stakes)[0] < 0.01 < 0.1 < of(1, high_vhf.stakes)[0]


@pytest.mark.parametrize(
    ("revenue", "cheap_from"), [(None, 0), (99, 0), (100, 1), (900_099, 1), (900_100, 2)]
)
def test_less_is_at_stake_once_another_stage_is_sure_to_follow(tmp_path, revenue, cheap_from):
    """Station 1 freezes at $900,000 in round 0, and the fixed costs are $100.

    Station 2 is checked just before that, and once more when station 3 has exited in round 1.
    """
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 890_000})
    money = {} if revenue is None else {"revenues": [revenue, 0], "fixed_costs": 100}
    auction.run(**given, **money, final_max_channel=31, checker=checkers)
    stakes = of(2, checkers[0].stakes)
    assert [stake <= 0.01 for stake in stakes] == [n >= cheap_from for n in range(2)]


@pytest.mark.parametrize("money", [{}, {"revenues": [0], "fixed_costs": 100}])
def test_all_is_at_stake_in_the_last_stage(tmp_path, money):
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 890_000})
    auction.run(**given, **money, checker=checkers)
    assert of(2, checkers[0].stakes) == pytest.approx([1 / 3, 1 / 3], abs=0.02)


def test_less_is_at_stake_as_a_middle_stage_without_a_revenue_opens(tmp_path):
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14]}, []), {1: 5, 2: 10**9})
    auction.run(**given, final_max_channel=32, checker=checkers)
    assert [checker.stakes[0][1] <= 0.01 for checker in checkers] == [True, True, False]
