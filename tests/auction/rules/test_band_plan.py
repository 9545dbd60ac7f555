import pytest

from auction.rules.band_plan import BAND_PLAN, blocks_freed, targets_by_blocks


def test_the_fccs_targets_free_its_blocks():
    assert [blocks_freed(channel, 51) for channel in BAND_PLAN.values()] == list(range(10, 1, -1))


@pytest.mark.parametrize(
    ("target", "top", "blocks"),
    [
        (30, 51, 9),  # 120 MHz holds the plan for 114
        (33, 51, 7),  # and 102 that for 84
        (37, 51, 7),  # which is no TV channel
        (28, 51, 10),
        (27, 51, 11),  # 138 MHz
        (45, 51, 1),  # 36 MHz
        (46, 51, 0),
        (60, 51, 0),
        (31, 36, 0),
        (30, 36, 1),
        (26, 36, 4),
        (30, 38, 2),  # 42 MHz, as 37 does not count
        (20, 9, 0),
    ],
)
def test_blocks_by_hand(target, top, blocks):
    assert blocks_freed(target, top) == blocks


def test_each_later_target_is_the_highest_with_its_blocks():
    assert targets_by_blocks(29, 51) == list(BAND_PLAN.values())
    assert targets_by_blocks(34, 51) == [34, 38, 39, 41, 43, 44]
    assert targets_by_blocks(25, 51)[:4] == [25, 27, 29, 31]
    assert targets_by_blocks(26, 36) == [26, 28, 29, 30]
    assert targets_by_blocks(33, 36) == [33]
