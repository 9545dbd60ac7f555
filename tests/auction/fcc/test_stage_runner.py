import auction
from tests.support import Small, market


def test_canadians_stop_a_channel_lower_and_are_tried_again(tmp_path):
    given = market(tmp_path, Small({1: [29], 2: [29]}, []), {2: 5}, country={1: "CA"})
    run = auction.run(final_max_channel=31, **given)
    assert list(run.stages.impairing) == [1, 0]
    assert run.plan == {1: 29, 2: 29}
