"""How much a checker is told that a no matters, by which it sets its effort."""

import pytest

import auction
from repacker import Band
from tests.auction.engine.scripted import Checkers, Noting, of
from tests.support import Small, co_channel, market


def test_a_retry_has_a_tenth_of_the_stake(tmp_path):
    checkers = Checkers(stuck=[1])
    given = market(tmp_path, Small({1: [14]}, []), {1: 5})
    auction.run(**given, checker=checkers, on_timeout="retry")
    first, *retries = of(1, checkers[0].stakes)
    assert first == 1
    assert retries == pytest.approx([0.1] * 52)


def stake_of(dollars, frozen):
    return 12 * dollars / (12 * dollars + frozen)


def test_an_offer_is_set_against_the_frozen_payments(tmp_path):
    """Station 1 freezes at $900,000 in round 0. Station 2 is checked again as station 3 exits."""
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 890_000})
    auction.run(**given, checker=checkers)
    before_round_1, in_round_1 = of(2, checkers[0].stakes)
    assert before_round_1 == 1
    assert in_round_1 in (stake_of(900_000, 900_000), stake_of(855_000, 900_000))  # by the lot


def test_a_later_stage_counts_half_of_the_highest_frozen_payments(tmp_path):
    """Both freeze at $900,000 in stage 1. In stage 2, station 1 is asked again as 2 exits."""
    checkers = Checkers()
    given = market(tmp_path, Small({1: [31], 2: [31], 3: [14]}, []), {1: 5, 2: 890_000, 3: 10**9})
    auction.run(**given, final_max_channel=31, checker=checkers)
    as_it_opens, *_, once_it_bids = of(1, checkers[1].stakes)
    assert as_it_opens == stake_of(900_000, 1_800_000)
    assert once_it_bids in (stake_of(900_000, 900_000), stake_of(855_000, 900_000))  # by the lot


def test_a_move_has_at_stake_what_it_would_save(tmp_path):
    checkers, bidder = Checkers(), Noting()
    values = {1: (600_000, 590_000, 0), 2: 800_000, 3: 5}
    given = market(tmp_path, co_channel({1: [7, 14], 2: [14], 3: [40]}), values)
    auction.run(**given, vhf=True, checker=checkers, bidder=bidder)
    _, high_vhf, _ = checkers
    saving = 855_000 - of(1, bidder.asked)[0][Band.HIGH_VHF]
    assert of(1, high_vhf.stakes) == [stake_of(saving, 900_000)]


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
    assert [stake <= 1 / 6 for stake in stakes] == [n >= cheap_from for n in range(2)]


@pytest.mark.parametrize("money", [{}, {"revenues": [0], "fixed_costs": 100}])
def test_all_is_at_stake_in_the_last_stage(tmp_path, money):
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 890_000})
    auction.run(**given, **money, checker=checkers)
    assert of(2, checkers[0].stakes) == pytest.approx([1, 0.92], abs=0.005)


def test_less_is_at_stake_as_a_middle_stage_without_a_revenue_opens(tmp_path):
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14]}, []), {1: 5, 2: 10**9})
    auction.run(**given, final_max_channel=32, checker=checkers)
    assert [checker.stakes[0][1] <= 1 / 6 for checker in checkers] == [True, True, False]
