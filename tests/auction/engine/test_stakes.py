"""The dollars that a checker is told a no would cost, by which it sets its effort."""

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
    assert first == 900_000
    assert retries == pytest.approx([90_000] * 52, abs=1)


def test_a_move_has_at_stake_what_it_would_save(tmp_path):
    checkers, bidder = Checkers(), Noting()
    values = {1: (600_000, 590_000, 0), 2: 800_000}
    given = market(tmp_path, co_channel({1: [7, 14], 2: [14]}), values)
    auction.run(**given, vhf=True, checker=checkers, bidder=bidder)
    _, high_vhf, _ = checkers
    assert high_vhf.stakes == [(1, 855_000 - of(1, bidder.asked)[0][Band.HIGH_VHF])]


@pytest.mark.parametrize(
    ("revenue", "cheap_from"), [(None, 0), (99, 0), (100, 1), (900_099, 1), (900_100, 2)]
)
def test_little_is_at_stake_once_another_stage_is_sure_to_follow(tmp_path, revenue, cheap_from):
    """Station 1 freezes at $900,000 in round 0, and the fixed costs are $100.

    Station 2 is checked just before that, and once more when station 3 has exited in round 1.
    """
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 890_000})
    money = {} if revenue is None else {"revenues": [revenue, 0], "fixed_costs": 100}
    auction.run(**given, **money, final_max_channel=31, checker=checkers)
    stakes = of(2, checkers[0].stakes)
    assert [stake < 100_000 for stake in stakes] == [n >= cheap_from for n in range(2)]


@pytest.mark.parametrize("money", [{}, {"revenues": [0], "fixed_costs": 100}])
def test_all_is_at_stake_in_the_last_stage(tmp_path, money):
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14], 3: [15]}, []), {1: 5, 2: 5, 3: 890_000})
    auction.run(**given, **money, checker=checkers)
    before_round_1, in_round_1 = of(2, checkers[0].stakes)
    assert before_round_1 == 900_000
    assert in_round_1 in (900_000, 855_000)  # as the lot has it


def test_little_is_at_stake_as_a_middle_stage_without_a_revenue_opens(tmp_path):
    checkers = Checkers()
    given = market(tmp_path, Small({1: [40], 2: [14]}, []), {1: 5, 2: 10**9})
    auction.run(**given, final_max_channel=32, checker=checkers)
    assert [checker.stakes[0][1] < 100_000 for checker in checkers] == [True, True, False]
