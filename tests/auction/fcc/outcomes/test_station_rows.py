import pytest

import auction
from repacker import Result, Verdict
from tests.auction.market.real_bids import FILES
from tests.auction.markets import PAIR
from tests.auction.tables import cells
from tests.support import Small, co_channel, market


def test_each_stations_row(four_stations):
    run = auction.run(**four_stations)
    assert cells(run, "stations", "volume", "value", "value_lost", "status", "reason") == [
        (1000, 100_000, 100_000, "provisional_winner", "infeasible"),
        (1000, 500_000, 0, "exited", "declined the offer"),
        (1000, 10**9, 0, "did_not_bid", "stayed out"),
        (77, None, 0, "did_not_bid", "not eligible"),
    ]
    assert cells(run, "stations", "latitude", "longitude")[0] == (40.5, -74.25)


def test_the_volume_shown_is_the_scoring_rules(tmp_path):
    given = market(tmp_path, PAIR, {1: 5, 2: 5}, volumes={2: 3000})
    assert list(auction.run(**given, scoring="uniform").stations.volume) == [3000, 3000]


@pytest.mark.parametrize(("channel", "fault"), [(30, "may not use channel 30"), (15, "station 1")])
def test_a_plan_above_the_target_or_off_a_domain_is_refused(tmp_path, channel, fault):
    class Careless:
        def check(self, plan, newcomers):
            return Result(Verdict.FEASIBLE, {1: channel})

    given = market(tmp_path, Small({1: [14, 30]}, []), {1: 5})
    with pytest.raises(ValueError, match=f"not lawful: .*{fault}"):
        auction.run(**given, checker=lambda _: Careless())


def test_beside_the_real_bidders_every_other_station_stayed_out(tmp_path):
    (tmp_path / "bids").mkdir()
    for name, text in FILES.items():
        (tmp_path / "bids" / f"reverse-{name}.csv").write_text(text)
    data = market(tmp_path, co_channel({s: [14, 15] for s in (1, 2, 3, 4)}), {})["data"]
    run = auction.run(data, bids=tmp_path / "bids")
    assert cells(run, "stations", "status", "reason")[3] == ("did_not_bid", "stayed out")


def test_a_checker_that_lies_is_caught(town):
    class Liar:
        def check(self, plan, newcomers):
            return Result(Verdict.FEASIBLE, dict.fromkeys(newcomers, 20))

    with pytest.raises(ValueError, match="not lawful"):
        auction.run(town, checker=lambda _: Liar())
