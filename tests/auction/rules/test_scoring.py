from auction.rules.base_clock import FCC_CLOCK
from auction.rules.scoring import Weighted
from tests.support import records


def test_offers_equal_the_real_uhf_off_air_bids(shared):
    stations = records(shared / "fcc/records/reverse-stations.csv")
    scoring = Weighted({int(row["facility_id"]): int(row["volume"]) for row in stations})
    bids = [
        row
        for row in records(shared / "fcc/records/reverse-bids-stage1.csv")
        if (row["pre_auction_band"], row["bid_option"]) == ("UHF", "Go off-air")
    ]
    clock = FCC_CLOCK.prices()
    offers = [
        scoring.offer(int(b["facility_id"]), clock[int(b["round"])], {}, 10**10) for b in bids
    ]
    assert len(bids) == 17_845
    assert offers == [int(bid["bid_option_price"]) for bid in bids]
