import pytest

import auction
from tests.auction.markets import one_channel
from tests.support import co_channel, market


def warnings_of(run):
    return "\n".join(notice for notice in run.summary["notices"] if notice.startswith("warning"))


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (
            {"max_channel": 36},
            ["channel 36 clears nothing, because no US station is above channel 36"],
        ),
        ({"stage_channels": [30, 40]}, ["channel 40 clears nothing"]),
        ({"clear_mhz": 42}, ["channel 44 clears nothing", "--max-channel 29 is 42 MHz below"]),
        ({"clear_mhz": 126}, ["--max-channel 15 is 126 MHz below"]),
        ({"final_clear_mhz": 108}, ["--final-max-channel 18 is 108 MHz below"]),
        ({"max_channel": 35}, []),
    ],
)
def test_a_target_in_a_second_auction_says_what_it_clears(tmp_path, target, words):
    given = market(tmp_path, co_channel({1: range(14, 52), 2: range(14, 52)}), {1: 9**5, 2: 9**5})
    warnings = warnings_of(auction.run(**given, start_from={1: 36, 2: 20}, **target))
    assert all(each in warnings for each in words)
    assert len(warnings.splitlines()) == len(words)


def test_a_raised_clock_pays_by_the_value_and_says_so(tmp_path):
    data = one_channel(tmp_path, {1: 0, 2: 0}, eligible={1: False})["data"]
    low, high = (auction.run(data, values={2: v}, raise_clock=True) for v in (10**6, 10**8))
    assert high.cost > 10**8 > low.cost
    assert "not strategy-proof" in warnings_of(low)
