"""Reserves, against the rules worked out by hand and against brute force over each bid."""

import random
from fractions import Fraction
from statistics import median

import pytest

import auction
import repacker
from repacker import Dataset, Station
from tests.auction.markets import one_channel
from tests.support import co_channel, market, random_problem

CHANNELS = (27, 28, 29, 31, 32)
BIDS = (0, *range(60_000, 1_300_000, 120_000))


def below_the_highest(station, view):
    return 0.8 * max(view.frozen.values())


RESERVES = {
    "for each person": {"reserve_price": 300},
    "by area": {"reserve_prices": {"East": 350_000, "West": 600_000}},
    "by station": {"reserve_prices": {1: 200_000, 2: 450_000, 3: 50_000, 4: 700_000, 6: 100_000}},
    "yardstick": {"yardstick": 0.8},
    "own": {"reserve": below_the_highest},
}
STAGES = {
    "one stage": {"max_channel": 28},
    "three stages": {"stage_channels": [27, 28, 29]},
    "by revenue": {
        "stage_channels": [27, 28, 29],
        "spectrum_value": 1_100_000,
        "fixed_costs": 0,
        "impairment_cost": 200,
        "early_stopping": True,
    },
}


def crowded_market(seed):
    """Six stations for at most three channels, and their values."""
    draw = random.Random(seed)
    small = random_problem(seed, 6, CHANNELS[:3], 0.9)
    ids = {old: new for new, old in enumerate(small.domains, 1)}
    forbidden = [((ids[a], c), (ids[b], d)) for (a, c), (b, d) in small.forbidden]
    constraints = repacker.Constraints.build(
        {ids[s]: own for s, own in small.domains.items()}, forbidden
    )
    stations = {
        s: Station(
            s,
            40,
            population=draw.randint(500, 3000),
            volume=draw.randint(700, 1400),
            dma=("East", "West")[s % 2],
        )
        for s in ids.values()
    }
    return Dataset(constraints, stations), {s: draw.choice(BIDS[:8]) for s in stations}


def payments_by_bid(data, values, station, settings):
    """What the station is paid for each bid, or None where it does not win."""
    paid = {}
    for bid in BIDS:
        run = auction.run(data, values=values | {station: bid}, effort="exact", **settings)
        paid[bid] = run.payments.get(station)
    return paid


def gains_by_lying(paid):
    """Whether at any true value, some other bid gives a higher payoff than that value does."""

    def payoff(value, bid):
        return 0 if paid[bid] is None else paid[bid] - value

    return any(payoff(value, bid) > payoff(value, value) for value in BIDS for bid in BIDS)


@pytest.mark.slow
@pytest.mark.parametrize("stages", STAGES)
@pytest.mark.parametrize("reserve", RESERVES)
def test_no_station_gains_by_any_other_bid(reserve, stages):
    answers = set()
    for seed, clock in enumerate(("rounds", "continuous", "rounds")):
        data, values = crowded_market(seed)
        settings = RESERVES[reserve] | STAGES[stages] | {"clock": clock}
        if clock == "rounds":
            settings["decrement"] = 25
        for station in values:
            assert not gains_by_lying(payments_by_bid(data, values, station, settings))
        answers.update(auction.run(data, values=values, **settings).paths.reason)
    assert {"accepted the reserve", "declined the reserve"} <= answers


def test_that_search_finds_the_gain_from_a_reserve_that_follows_the_bid():
    data, values = crowded_market(0)
    station = next(iter(auction.run(data, values=values, max_channel=28).payments))
    paid = {}
    for bid in BIDS:
        given = {"values": values | {station: bid}, "reserve": {station: bid}}
        paid[bid] = auction.run(data, max_channel=28, **given).payments.get(station)
    assert gains_by_lying(paid)


@pytest.mark.parametrize("vhf", [False, True])
def test_one_stage_is_the_usual_auction_with_the_lowest_reserve_as_a_last_offer(vhf):
    data = repacker.generate(50, 2)
    given = {"max_channel": 19, "value_model": "bid-data", "vhf": vhf, "impairment_cost": 7}
    usual = auction.run(data, **given)
    winners = [row for row in usual.rows["stations"] if row["outcome"] == "winner"]
    off_air = [row for row in winners if row["option"] == "off_air"]
    score = median(Fraction(row["payment"], row["volume"]) for row in off_air)
    due, declined = {}, []
    for row in winners:
        offer = row["payment"]
        if row["home_band"] == "uhf":
            offer = min(offer, 25 * row["population"] // 2, int(row["volume"] * score * 3 / 4))
        if offer >= row["value_lost"]:
            due[row["facility_id"]] = offer
        else:
            declined.append(row)
    run = auction.run(data, **given, reserve_price=12.5, yardstick=0.75)
    assert run.payments == due
    assert 0 < len(declined) == run.summary["declined"] < len(winners)
    people = usual.summary["impaired_population"] + sum(row["population"] for row in declined)
    assert run.summary["full_cost"] == sum(due.values()) + 7 * people
    assert auction.audit(data, run).passed


def test_a_reserve_that_binds_nobody_changes_nothing(town):
    given = {"stage_channels": [16, 18], "vhf": True}
    assert auction.run(town, **given, reserve_price=10**6).rows == auction.run(town, **given).rows


def test_a_later_stage_packs_a_station_that_declined_and_no_price_rises(tmp_path):
    """Station 3 stays out. Station 1 declines and later gets channel 15, which keeps 2 frozen."""
    small = co_channel({station: [14, 15] for station in (1, 2, 3)})
    given = market(tmp_path, small, {1: 600_000, 2: 100_000, 3: 10**7})
    run = auction.run(**given, stage_channels=[14, 15], reserve_price=500, impairment_cost=3)
    assert (run.payments, sorted(run.plan)) == ({2: 500_000}, [1, 3])
    ledger = run.stages[["cost", "impairing", "declined", "full_cost"]].values.tolist()
    assert ledger == [[500_000, 1, 1, 503_000], [500_000, 0, 0, 500_000]]
    story = auction.explain(given["data"], run, 1).text
    assert "it declined its reserve of $500,000" in story
    assert "In stage 1 it was impairing" in story
    assert "It cannot be on the air beside this station" in story


def test_after_a_reserve_no_move_to_vhf_is_offered_more(tmp_path):
    """In stage 2 the station fits again, when the offer to move would be over $600,000."""
    small = co_channel({1: [2, 14, 15], 2: [14]})
    given = market(tmp_path, small, {1: (90_000, 0, 0), 2: 10**7})
    run = auction.run(**given, stage_channels=[14, 15], vhf=True, reserve_price=100)
    prices = list(run.paths.price)
    assert 100_000 in prices
    assert prices == sorted(prices, reverse=True)
    assert auction.audit(given["data"], run, values=given["values"]).conclusion == "all checked"


def test_early_stopping_spares_a_stage_that_the_reserve_lets_close(tmp_path):
    given = one_channel(tmp_path, {1: 10**7, 2: 100, 3: 100})
    given |= {"revenues": [300_000], "fixed_costs": 0, "early_stopping": True}
    assert auction.run(**given).summary["cancelled"]
    for reserve in ({"reserve_price": 100}, {"yardstick": 0.1}):
        assert list(auction.run(**given, **reserve).stages.result) == ["closed"]


def test_a_timeout_before_either_answer_is_counted_and_shown(cli, tmp_path):
    given = one_channel(tmp_path, {1: 10**7, 2: 100, 3: 800_000})
    given["data"].save(tmp_path / "data")
    words = ("--values", given["values"], "--reserve-price", 500, "--out")
    said = cli("auction", "run", "data", "--checker", "greedy", *words, "greedy")
    summary = auction.load_run("greedy").summary
    assert (summary["timeout_impairing"], summary["timeout_payments"]) == (1, 500_000)
    assert "1 declined a reserve (1 after a timeout" in said.out
    assert "declined the reserve, after a timeout" in auction.write_report("greedy").read_text()
    story = auction.explain("data", "greedy", 3)
    assert ("it may have fit" in story.lines[0], story.recheck) == (True, "infeasible")

    summary = cli("auction", "run", "data", *words, "proved", "--json").json
    assert (summary["declined"], summary["timeout_impairing"], summary["timeout_payments"]) == (
        1,
        0,
        0,
    )


def test_a_station_that_declines_and_fits_gets_its_channel(tmp_path):
    class RejectsNobody(auction.Scoring):
        def score(self, bidder, bid, rejected):
            return 0

    given = one_channel(tmp_path, {1: 800_000, 2: 700_000}) | {"scoring": RejectsNobody}
    run = auction.run(**given, reserve_price=1)
    assert list(run.stations.outcome) == ["repacked", "impairing"]
    assert auction.audit(given.pop("data"), run, **given).conclusion == "all checked"
