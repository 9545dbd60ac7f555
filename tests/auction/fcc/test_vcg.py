import random
from itertools import combinations

import auction
from tests.support import ROOT, Small, co_channel, market, random_problem

OPENING = 900_000


def least_loss(small, values, forced=()):
    free = [s for s in values if s not in forced]
    choices = (off for size in range(len(free) + 1) for off in combinations(free, size))
    fitting = (off for off in choices if small.fits(values.keys() - set(off)))
    return min((sum(values[s] for s in off) for off in fitting), default=None)


def test_prices_equal_brute_force_and_intervals_hold_them(tmp_path):
    unproved = 0
    for seed in range(25):
        small, dice = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        values = {s: dice.randrange(1, 600_000) for s in small.domains}
        given, best = market(tmp_path, small, values), least_loss(small, values)
        due = {
            s: min(v + least_loss(small, values, [s]) - best, OPENING) for s, v in values.items()
        }
        exact = auction.vcg(effort="exact", **given)
        assert (exact.value_loss, exact.summary["optimal"]) == (best, True)
        assert exact.payments == {s: due[s] for s in exact.payments}
        for limit in ({"effort": "quick"}, {"time_limit": 0.001}):
            cut = auction.vcg(**limit, **given)
            low, high = cut.summary["cost_bounds"]
            assert cut.summary["value_loss_bound"] <= best <= cut.value_loss
            assert low <= exact.cost <= high
            assert not cut.summary["optimal"] or cut.payments == exact.payments
            for row in cut.stations.query("outcome == 'winner'").itertuples():
                assert row.payment_low <= due[row.facility_id] <= row.payment_high
            unproved += not cut.summary["optimal"]
    assert unproved > 10


def test_a_station_that_could_never_be_packed_is_paid_its_opening_price(tmp_path):
    small = Small({1: [40], 2: [14], 3: [14]}, [((2, 14), (3, 14))])
    run = auction.vcg(**market(tmp_path, small, {1: 5, 2: 7, 3: 10**9}))
    assert (run.payments, run.summary["optimal"]) == ({1: OPENING, 2: OPENING}, True)


def test_vcg_falls_to_a_coalition_and_the_clock_does_not(tmp_path):
    """The outer stations lose honestly. Bidding nothing, each is paid the middle one's value."""
    line = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (2, 3)])
    truth = {1: 300, 2: 400, 3: 300}

    def gains(mechanism, bids):
        paid = mechanism(**market(tmp_path, line, bids)).payments
        return [paid[s] - truth[s] if s in paid else 0 for s in (1, 3)]

    lie = truth | {1: 1, 3: 1}
    assert (gains(auction.vcg, truth), gains(auction.vcg, lie)) == ([0, 0], [99, 99])

    def clock(**given):
        return auction.run(clock="continuous", **given)

    assert gains(clock, lie) == gains(clock, truth) == [100, 100]


def test_compare_prints_ratios_or_intervals(cli, town, tmp_path):
    line = ROOT / "data" / "three-stations"
    found = cli(
        "auction", "compare", line, "--values", line / "values.csv", "--clock", "continuous"
    )
    assert "Value-loss ratio  1.000\nCost ratio        0.727\n" in found.out
    assert auction.load_run(tmp_path / "runs/compare-1/vcg").cost == 1_100_000
    flags = ("--max-channel", 18, "--time-limit", 0.001, "--json")
    low, high = cli("auction", "compare", town, *flags).json["cost_ratio"]
    assert high is None or low < high
