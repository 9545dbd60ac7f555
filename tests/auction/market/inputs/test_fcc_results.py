import pytest

import auction
from repacker import InputError
from tests.auction.market.real_bids import FILES
from tests.auction.tables import options_held, starting_options


def test_each_starts_in_the_option_that_it_preferred_where_that_fits(real_bidders):
    run = auction.run(**real_bidders, vhf=True)
    assert starting_options(run) == {1: "off_air", 2: "low_vhf", 3: "high_vhf"}
    assert options_held(run, 1) == ["off_air", "uhf"]
    assert auction.audit(real_bidders["data"], run).faults == ()


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (
            "stations",
            "1000,Y,N",
            "1000,maybe,N",
            "reverse-stations.csv:2: off_air_option is 'maybe'",
        ),
        (
            "bids-stage1",
            "1,1,1,",
            "1,1,8,",
            "stage1.csv:2: station 8 is not among the participants",
        ),
        ("bids-stage1", "Drop out of bidding", "Leave", "stage1.csv:3: bid_option is 'Leave'"),
        ("winning_bids", ",700", ",-7", "winning_bids.csv:2: compensation -7"),
    ],
)
def test_bad_records_are_refused(real_bidders, name, old, new, cause):
    (real_bidders["bids"] / f"reverse-{name}.csv").write_text(FILES[name].replace(old, new))
    with pytest.raises(InputError, match=cause):
        auction.run(**real_bidders)
