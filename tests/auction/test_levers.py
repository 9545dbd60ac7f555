"""The levers of the design, against figures worked out by hand and against the FCC's files."""

import json
import math
import operator
import shutil
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import auction
import repacker
from auction.rules import base_clock
from auction.rules.base_clock import MAX_ROUNDS, BaseClock, Reading
from repacker import InputError
from tests.support import ROOT, co_channel, market, records

LINE = ROOT / "data" / "three-stations"
DEFAULTS = {
    "opening_price": 900.0,
    "decrement": 5.0,
    "min_decrement": 1.0,
    "interference_exponent": 0.5,
    "population_exponent": 0.5,
    "participation": 1.0,
    "value_scale": 1.0,
}


def one_channel(folder, values, **facts):
    return market(folder, co_channel({station: [14] for station in values}), values, **facts)


def column(run, name):
    return {row["facility_id"]: row[name] for row in run.rows["stations"]}


def bidders(run):
    return {row["facility_id"] for row in run.rows["paths"]}


def test_the_defaults_change_nothing(town):
    plain = auction.run(town, max_channel=17)
    spelt_out = auction.run(town, max_channel=17, **DEFAULTS)
    assert json.dumps(plain.summary) == json.dumps(spelt_out.summary)
    assert plain.rows == spelt_out.rows


def test_the_clock_falls_by_its_share_and_then_by_its_floor(tmp_path):
    given = one_channel(tmp_path, {1: 0, 2: 30_000})
    run = auction.run(**given, opening_price=400, decrement=50, min_decrement=10)
    assert list(run.rounds.base_price) == [400, 200, 100, 50, 10]
    assert run.payments in ({1: 50_000}, {1: 10_000})  # by its turn in the round in which 2 exits


def test_a_decimal_is_taken_as_it_is_written(tmp_path):
    """As a binary fraction, 100.1 is a little less, and the offer would be a dollar short."""
    given = one_channel(tmp_path, {1: 100_100, 2: 100_101})
    assert auction.run(**given, opening_price=100.1).payments == {1: 100_100}


@pytest.mark.parametrize("mechanism", [auction.run, auction.vcg])
def test_the_opening_price_decides_who_takes_part_and_caps_the_payment(mechanism, tmp_path):
    given = one_channel(tmp_path, {1: 100_000, 2: 500_000})
    assert mechanism(**given, opening_price=300).payments == {1: 300_000}
    assert mechanism(**given, opening_price=600).payments[1] < 600_000


def test_vhf_offers_scale_with_the_opening_price(tmp_path):
    """Twice the prices and twice the values is the same auction, but for rounding."""
    small = co_channel({station: [5, 8, 14] for station in (1, 2, 3, 4)})
    values = {s: (150_000 * s, 130_000 * s, 110_000 * s) for s in small.domains}
    given = market(tmp_path, small, values, homes={4: 8})
    usual = auction.run(**given, vhf=True)
    doubled = auction.run(**given, vhf=True, opening_price=1800, value_scale=2)
    assert "moved" in list(usual.paths.reason)
    assert list(doubled.paths.option) == list(usual.paths.option)
    assert list(doubled.paths.price) == pytest.approx(list(2 * usual.paths.price), abs=1)


@pytest.mark.parametrize("scoring", ["clique-by-clique", "virtual-cost", auction.Weighted()])
def test_every_rule_follows_the_decrement(scoring, tmp_path):
    given = one_channel(tmp_path, {1: 0, 2: 1}) | {"max_channel": 14, "scoring": scoring}
    assert len(auction.run(**given, decrement=0, min_decrement=25).rounds) == 5


def test_a_rule_with_its_own_schedule_takes_no_decrement():
    class Steep(auction.Weighted):
        def schedule(self):
            return [900, 0]

    with pytest.raises(InputError, match="its own schedule"):
        auction.run(LINE, scoring=Steep(), decrement=2)


@pytest.mark.parametrize("percents", [(5, 1), (0, 0.03), (0.2, 0.001), (0.1, 0.01), (0.1, 0.001)])
def test_a_slow_clock_is_known_without_running_it(percents):
    decrement, floor = (percent / 100 for percent in percents)
    price = 1
    rounds = 0
    while price > 0:
        price -= max(price * decrement, floor)
        rounds += 1
    clock = BaseClock(Fraction(900), Fraction(decrement), Fraction(floor))
    assert clock.is_too_slow == (rounds > MAX_ROUNDS)


@pytest.mark.parametrize(
    ("exponents", "volumes"),
    [
        ((1, 0), [500, 2000]),
        ((0, 1), [2000, 500]),
        ((1, 1), [2000, 2000]),
        ((0, 0.5), [2000, 1000]),
    ],
)
def test_a_given_volume_implies_the_count(exponents, volumes, tmp_path):
    """The two have one volume, so the one with a quarter of the people has four times the count."""
    facts = {"volumes": {1: 2000, 2: 2000}, "population": {1: 4000, 2: 1000}}
    given = one_channel(tmp_path, {1: 1, 2: 2}, **facts)
    run = auction.run(**given, interference_exponent=exponents[0], population_exponent=exponents[1])
    assert list(run.stations.volume) == volumes


def test_exponents_give_the_volumes_of_the_named_rules(town):
    data = repacker.load(town)
    table = {station: replace(facts, volume=None) for station, facts in data.stations.items()}
    data = replace(data, stations=table)
    for rule, (a, b) in {
        "uniform": (0, 0),
        "population": (0, 0.5),
        "interference": (0.5, 0),
    }.items():
        by_exponents = auction.run(data, interference_exponent=a, population_exponent=b)
        assert column(by_exponents, "volume") == column(auction.run(data, scoring=rule), "volume")


@pytest.mark.slow
def test_the_implied_counts_are_those_of_the_fccs_price_sheet(shared, new_york):
    sheet = records(shared / "fcc" / "records" / "open_prices.csv")
    counts = {int(row["Facility ID"]): int(row["Interference2"]) for row in sheet}
    design = {"interference_exponent": 1, "population_exponent": 0}
    volumes = column(auction.run(new_york, checker="greedy", **design), "volume")
    scale = max(new_york.stations[s].volume for s in volumes) / max(counts[s] for s in volumes)
    assert volumes == pytest.approx({s: scale * counts[s] for s in volumes}, rel=1e-3)


def test_participation_is_nested_and_leaves_the_values_alone(tmp_path):
    values = dict.fromkeys(range(1, 401), 1000)
    given = market(tmp_path, co_channel({station: [14] for station in values}, []), values)
    runs = {share: auction.run(**given, participation=share) for share in (0, 0.25, 0.5, 1)}
    assert set() == bidders(runs[0]) < bidders(runs[0.25]) < bidders(runs[0.5]) < bidders(runs[1])
    for share, run in runs.items():
        assert abs(len(bidders(run)) - 400 * share) <= 3 * math.sqrt(400 * share * (1 - share))
        assert column(run, "value") == values
        assert not any("warning: no eligible" in notice for notice in run.summary["notices"])
    assert bidders(auction.run(**given, participation=0.5, seed=2)) != bidders(runs[0.5])
    assert "not among those that considered" in auction.explain(given["data"], runs[0], "1").text


def test_the_value_scale_scales_a_vickrey_price(tmp_path):
    run = auction.vcg(**one_channel(tmp_path, {1: 100_000, 2: 500_000}), value_scale=0.7)
    assert (run.payments, run.value_loss) == ({1: 350_000}, 70_000)


def test_stages_may_have_any_rising_targets(cli, tmp_path):
    values = {1: 100_000, 2: 200_000, 3: 300_000, 4: 400_000}
    given = market(tmp_path, co_channel({s: [14, 20, 30] for s in values}), values)
    run = auction.run(**given, stage_channels=[15, 22, 30])
    assert (list(run.stages.max_channel), list(run.stages.winners)) == ([15, 22, 30], [3, 2, 1])
    closing = auction.run(**given, stage_channels="15,22,30", revenues=[1, 9e9, 9e9])
    assert list(closing.stages.result) == ["failed", "closed"]


@pytest.fixture
def today(tmp_path):
    """Four US stations, of which the plan moves one to VHF and leaves one out, and a Canadian."""
    values = {s: (100_000 * s, 50_000 * s, 0) for s in (1, 2, 3, 4, 5)}
    small = co_channel({station: [8, 14, 15, 20] for station in values})
    given = market(tmp_path, small, values, country={5: "CA"})
    return given | {"start_from": {1: 8, 2: 14, 3: 20}}


def test_stations_start_where_the_plan_puts_them(today):
    run = auction.run(**today, vhf=True, max_channel=15)
    assert column(run, "home_channel") == {1: 8, 2: 14, 3: 20, 5: 40}
    assert column(run, "value")[1] == 50_000
    notices = " ".join(run.summary["notices"])
    for words in ("no station of CA, so 1 station (5) stay", "1 station (4) that", "of 2015"):
        assert words in notices
    assert "no row in the station table" not in notices
    assert set(column(auction.vcg(**today), "outcome")) == {2, 3, 5}
    with pytest.raises(InputError, match="is not in the plan that the run started from"):
        auction.explain(today["data"], run, "4")


def test_a_blank_channel_covers_its_country(today):
    run = auction.run(**today | {"start_from": {2: 14, 5: None}})
    assert column(run, "home_channel") == {2: 14}


def test_a_run_without_vhf_leaves_the_vhf_stations_where_they_were(tmp_path):
    values = {s: (100_000 * s, 50_000 * s, 0) for s in (1, 2, 3)}
    given = market(tmp_path, co_channel({s: [8, 14] for s in values}), values, homes={3: 8})
    auction.run(**given).save(tmp_path / "first")
    second = auction.run(**given, start_from=tmp_path / "first", vhf=True)
    assert column(second, "home_channel") == {2: 14, 3: 8}
    tables = {"values": given["values"], "start_from": tmp_path / "first"}
    assert auction.audit(given["data"], second, **tables).conclusion == "all checked"


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({1: 14, 2: 14}, "is not lawful: .*1.*2"),
        ({1: 16}, "station 1 may not use channel 16"),
        ({77: 14}, "gives no station of the data a channel"),
        ({1: None}, "was the auction cancelled"),
    ],
)
def test_a_bad_plan_is_refused(today, plan, cause):
    with pytest.raises(InputError, match=cause):
        auction.run(**today | {"start_from": plan})


@pytest.mark.slow
def test_the_fccs_final_plan_is_a_start(shared, new_york):
    file = shared / "fcc" / "records" / "post_auction_parameters.csv"
    run = auction.run(new_york, start_from=file, max_channel=36)
    real = {int(row["FacID"]): int(row["Ch"]) for row in records(file)}
    in_uhf = {station: real[station] for station in new_york.stations if real[station] > 13}
    assert column(run, "home_channel") == in_uhf
    assert run.cost == 0  # as the plan itself shows that they all fit


def test_the_audit_takes_a_missing_table_from_the_folder(today):
    volumes = {station: 1000 * station for station in range(1, 6)}
    design = {"volumes": volumes, "population_exponent": 1, "interference_exponent": 1}
    run = auction.run(**today, **design, value_scale=0.5, max_channel=15)
    found = auction.audit(today["data"], run)
    assert (found.faults, found.proved) == ((), run.cost)
    assert run.cost > 0
    assert "the run's --start-from was not given" in " ".join(found.left)
    assert "hash" in auction.audit(today["data"], run, start_from={2: 14}).faults[0]
    run.evidence["start_channels"]["4"] = 15
    assert (
        "do not start"
        in auction.audit(today["data"], run, start_from=today["start_from"]).faults[0]
    )


@pytest.mark.parametrize("name", DEFAULTS)
def test_the_audit_catches_a_run_that_ignored_a_lever(name, town):
    run = auction.run(town, max_channel=17)
    run.summary["settings"][name] = 4 if name == "min_decrement" else DEFAULTS[name] / 2
    assert not auction.audit(town, run).passed


def test_a_search_from_before_the_levers_resumes(tmp_path):
    given = {"data": LINE, "values": LINE / "values.csv"}
    cost = auction.vcg(**given, out=tmp_path / "new").cost
    old = shutil.copytree(tmp_path / "new", tmp_path / "old")
    search = json.loads((old / "search.json").read_text())
    for name in (*DEFAULTS, "start_from"):
        search["settings"].pop(name, None)
    (old / "search.json").write_text(json.dumps(search))
    with pytest.raises(InputError, match="another --opening-price"):
        auction.vcg(**given, out=old, resume=True, opening_price=800)
    assert auction.vcg(**given, out=old, resume=True).cost == cost


@pytest.mark.slow
def test_compare_gives_both_auctions_the_market_and_the_clock_its_steps(cli):
    flags = ("--values", LINE / "values.csv", "--opening-price", 500, "--decrement", 2)
    assert cli("auction", "compare", LINE, *flags, "--out", "both").code == 0
    clock, vcg = (auction.load_run(f"both/{name}").summary["settings"] for name in ("clock", "vcg"))
    assert (clock["opening_price"], vcg["opening_price"], clock["decrement"]) == (500, 500, 2)


def test_readings_compare_as_the_fractions_that_they_are():
    third = Fraction(1, 3)
    numbers = [Fraction(0), third, third + Fraction(1, 10**40), Fraction(900)]
    for one, other in product(numbers, repeat=2):
        for compare in (operator.lt, operator.le, operator.gt, operator.ge):
            for kind in (Reading, Fraction):
                assert compare(Reading(one), kind(other)) == compare(one, other)
                assert compare(kind(one), Reading(other)) == compare(one, other)


def test_only_the_readings_that_the_auction_reaches_are_worked_out(monkeypatch):
    made = []
    monkeypatch.setattr(base_clock, "Reading", lambda price: made.append(price) or price)
    run = auction.run(LINE, values=LINE / "values.csv", decrement=0.523456789, min_decrement=1e-9)
    assert len(made) <= len(run.rounds) + 1 < 300


def test_offers_that_no_table_could_hold_are_refused():
    data = repacker.generate(30)
    settings = {"max_channel": 17, "raise_clock": True, "opening_price": 100, "checker": "greedy"}
    with pytest.raises(InputError, match="opening offers add up to more than the limit"):
        auction.run(data, decrement=99.999999999, **settings)
    run = auction.run(data, decrement=99.9999999, **settings)
    assert run.rounds.total_offers[0] == run.rows["rounds"][0]["total_offers"] > 10**17
    with pytest.raises(InputError, match="seed must be at most 9,223,372,036,854,775,807"):
        auction.run(data, seed=2**63)


def warnings_of(run):
    return "\n".join(notice for notice in run.summary["notices"] if notice.startswith("warning"))


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ({"max_channel": 36}, ["channel 36 clears nothing, as no US station is above channel 36"]),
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


def test_the_interference_count_takes_the_neighbours_channel():
    pairs = [((1, 17), (2, 17)), ((1, 17), (2, 18))]
    constraints = repacker.Constraints.build({1: [17], 2: [17, 18]}, pairs)
    stations = {s: repacker.Station(s, 20, population=10**6) for s in (1, 2)}
    volumes = auction.run(repacker.Dataset(constraints, stations)).stations.volume
    assert list(volumes) == [round(16_397.56 * math.sqrt(count)) for count in (1, 2)]
