"""The rules against what the FCC published, and the auctions against the exact answers."""

import pytest

import auction
import repacker
from auction.market.volumes import volume
from auction.rules.base_clock import FCC_CLOCK
from auction.rules.revenue import FIXED_COSTS, Account
from auction.rules.scoring import Weighted
from repacker import Band
from tests.support import audit, records


def test_the_clock_equals_the_52_stage_1_prices(shared):
    rows = records(shared / "fcc/records/reverse-auction_summary.csv")
    prices = [float(row["base_clock_price"]) for row in rows if row["stage"] == "1"]
    assert len(prices) == 52
    assert [float(q) for q in FCC_CLOCK.prices()[1:]] == pytest.approx(prices, abs=1e-9)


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


@pytest.mark.parametrize(
    ("column", "option", "count"),
    [
        ("Go Off-Air", Band.OFF_AIR, 1877),
        ("Move to Low VHF", Band.LOW_VHF, 1838),
        ("Move to High VHF", Band.HIGH_VHF, 1460),
    ],
)
def test_every_opening_offer(shared, column, option, count):
    rows = [r for r in records(shared / "fcc/records/open_prices.csv") if r[column].isdigit()]
    ours = [
        FCC_CLOCK.opening_offer(int(r["Scaled Volume4"]), option, Band.of(int(r["Channel"])))
        for r in rows
    ]
    assert ours == [int(row[column]) for row in rows]
    assert len(rows) == count


def test_the_volume_formula_matches_nearly_all_published_volumes(shared):
    rows = [r for r in records(shared / "fcc/records/open_prices.csv") if r["Channel"]]
    columns = ("Interference2", "Interference -Free Population", "Scaled Volume4")
    facts = [[int(row[column]) for column in columns] for row in rows]
    assert sum(volume(links, people) == v for links, people, v in facts) > 0.995 * len(facts)


def test_the_final_stage_rule_fails_three_times_and_then_passes():
    revenues = (23_108_037_900, 21_519_907_210, 19_676_240_520, 19_632_506_746)
    costs = (86_422_558_704, 54_586_032_836, 40_313_164_425, 10_054_676_822)
    met = [covers(revenue, cost) for revenue, cost in zip(revenues, costs, strict=True)]
    assert met == [False, False, False, True]
    assert [covers(1_960_000_005, cost) for cost in (5, 6)] == [True, False]


@pytest.mark.slow
@pytest.mark.parametrize(
    "answer",
    [
        *(f"clock-ny-29-{profile}" for profile in range(1, 6)),
        *("clock-oklahoma-22-1", "clock-plains-22-1", "clock-plains-22-2", "vcg-oklahoma-22-1"),
    ],
)
def test_exact_answers(cli, shared, tmp_path, answer):
    mechanism, name, channel, profile = answer.split("-")
    data, values = shared / "fcc" / f"{name}-2015", shared / f"workloads/values/{profile}.csv"
    words = ("vcg",) if mechanism == "vcg" else ("run", "--clock", "continuous")
    flags = ("--max-channel", channel, "--values", values, "--effort", "exact", "--out", "run")
    assert cli("auction", *words, data, *flags).code == 0
    due = shared / "workloads" / "answers" / f"{answer}.csv"
    assert audit(data, tmp_path / "run", channel, "--answer", due) == "0 faults"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("us-2013", {"effort": "quick"}),
        ("ny-2015", {"effort": "quick", "vhf": True, "final_max_channel": 36}),
        ("ny-2015", {"effort": "quick", "vhf": True, "value_model": "bid-data"}),
    ],
)
def test_the_audit_finds_no_fault(shared, tmp_path, name, settings):
    data = shared / "fcc" / name
    run = auction.run(repacker.load(data), **settings)
    run.save(tmp_path / "run")
    assert run.payments
    assert audit(data, tmp_path / "run", run.summary["max_channel"]) == "0 faults"


def covers(revenue, cost):
    return Account.of(revenue, cost, FIXED_COSTS).shortfall == 0
