"""Seeded small markets, each with a random combination of the built-in settings."""

import random
from dataclasses import dataclass

import auction
import repacker
from repacker import Dataset, Result, Station, Verdict
from tests.support import random_problem

CHANNELS = (5, 6, 8, 9, 27, 28, 29, 31, 32)
OPTIONS = ("off_air", "low_vhf", "high_vhf")
SCORINGS = ("uniform", "population", "interference")
TABLES = ("values", "bids", "cash_flows", "volumes", "start_from", "reserve_prices")
TARGETS = ("max_channel", "clear_mhz", "final_max_channel", "final_clear_mhz")
LEVERS_SHARE = 0.4  # of the trials


@dataclass
class Trial:
    data: Dataset
    settings: dict

    def run(self):
        settings = dict(self.settings)
        if settings.pop("vcg", False):
            return auction.vcg(self.data, workers=1, **settings)
        if settings.get("checker") == "flaky":
            settings["checker"] = flaky_checker(settings["seed"])
        return auction.run(self.data, **settings)

    def audit(self, run):
        tables = {name: self.settings[name] for name in TABLES if name in self.settings}
        return auction.audit(self.data, run, **tables)


def flaky_checker(seed):
    """A user's checker, without proofs, that runs out in one check of seven."""
    draw = random.Random(seed)

    class Flaky:
        def __init__(self, constraints):
            self.inner = repacker.make_checker(constraints, threads=1)

        def check(self, plan, newcomers):
            if draw.random() < 1 / 7:
                return Result(Verdict.TIMEOUT)
            return self.inner.check(plan, newcomers)

    return Flaky


def random_trial(seed, folder, ledger_share=0.5, **fixed):
    draw = random.Random(seed)
    data = random_market(draw)
    settings = {"seed": seed} | random_values(draw, data, folder)
    if draw.random() < 0.1:
        target = draw.choice([28, 29, 31])
        settings |= {"vcg": True, "max_channel": target, "effort": "exact"}
    else:
        settings |= random_design(draw, data) | fixed
    if draw.random() < LEVERS_SHARE:
        settings = with_random_levers(draw, data, settings)
    if draw.random() < ledger_share:
        settings = with_random_ledger(draw, data, settings)
    return Trial(data, settings)


def with_random_levers(draw, data, settings):
    """The settings, with about half of the levers that apply to them away from their defaults."""
    choices = {
        "opening_price": [450, 777.77, 1234.5, 2000],
        "participation": [0.5, 0.8],
        "value_scale": [0.25, 0.5, 1.1],
    }
    if settings.get("scoring") not in SCORINGS:
        choices["interference_exponent"] = [0, 0.3, 1]
        choices["population_exponent"] = [0, 0.3, 0.75]
    if settings.get("clock") == "rounds":
        choices["decrement"] = [2.5, 10, 33.3, *([] if settings.get("raise_clock") else [0])]
        choices["min_decrement"] = [0.7, 3, 20]
    levers = {name: draw.choice(own) for name, own in choices.items() if draw.random() < 0.5}
    if draw.random() < 0.4 and (plan := random_plan(draw, data)):
        levers["start_from"] = plan
    if "vcg" not in settings and draw.random() < 0.4:
        stages = len(settings.get("revenues", ())) or draw.randint(1, 3)
        levers["stage_channels"] = sorted(draw.sample(range(27, 34), stages))
        settings = {name: value for name, value in settings.items() if name not in TARGETS}
    if settings.get("vhf") and draw.random() < 0.6:
        low, high = draw.choice([(0.6, 0.2), (1, 0.9), (0.5, 0.5), (0.333, 0)])
        levers |= {"low_vhf_share": low, "high_vhf_share": high}
    return settings | levers


def with_random_ledger(draw, data, settings):
    """The settings, with a price for impairment, and some reserves and a spectrum value."""
    settings = settings | {"impairment_cost": draw.choice([0, 0.5, 12.34, 40])}
    if "vcg" in settings:
        return settings
    listed = draw.sample(sorted(data.stations), 5)
    choices = {
        "reserve_price": draw.choice([0, 5, 17.5, 40]),
        "yardstick": draw.choice([0.3, 0.8, 1, 1.25]),
        "reserve_prices": {station: draw.randrange(1000, 800_000) for station in listed},
    }
    settings |= {name: choice for name, choice in choices.items() if draw.random() < 0.45}
    if "budget" not in settings and draw.random() < 0.4:
        settings.pop("revenues", None)
        settings["spectrum_value"] = draw.randrange(8_000_000)
        settings["demand_exponent"] = draw.choice([0, 0.721, 1.5])
        settings["fixed_costs"] = draw.choice([0, 300_000])
        settings["early_stopping"] = draw.random() < 0.5
    return settings


def random_plan(draw, data):
    """A lawful plan of as many stations as fit one by one, or none if that leaves UHF empty."""
    countries = draw.choice([["US"], ["US", "CA"]])
    plan = {}
    for station, facts in data.stations.items():
        channels = [c for c in CHANNELS if c <= facts.channel and facts.country in countries]
        for channel in sorted(channels, key=lambda c: draw.uniform(0, 30) - c):
            if not data.constraints.faults(plan | {station: channel}):
                plan[station] = channel
                break
    return plan if max(plan.values(), default=0) > 13 else {}


def random_market(draw):
    crowding = draw.choice([0.5, 0.85, 1])
    small = random_problem(draw.randrange(10**6), draw.randint(6, 14), CHANNELS, crowding)
    has_volumes = draw.random() < 0.8
    stations = {}
    for number, station in enumerate(small.domains):
        is_odd = number > 2  # so that some are sure to be eligible UHF stations
        stations[station] = Station(
            station,
            channel=draw.choice([40, 40, 40, 40, 8, 5]) if is_odd else 40,
            country="CA" if is_odd and draw.random() < 0.1 else "US",
            population=draw.choice([1000, draw.randint(5_000, 60_000), draw.randint(1, 60_000)]),
            volume=draw.choice([1000, draw.randint(700, 1400)]) if has_volumes else None,
            eligible=not is_odd or draw.random() < 0.9,
        )
    return Dataset(small.constraints, stations)


def random_values(draw, data, folder):
    settings = {}
    if draw.random() < 0.1:
        settings["volumes"] = {station: draw.randint(500, 1500) for station in data.stations}
    kind = draw.choice(["values", "values", "values", "lognormal", "bid-data", "cash-flow", "bids"])
    if kind == "cash-flow":
        settings["cash_flows"] = {s: (0.05, draw.random(), draw.random()) for s in data.stations}
    if kind == "bids":
        return settings | {"bids": random_records(draw, data, folder)}
    if kind != "values":
        return settings | {"value_model": kind}
    names_options = draw.random() < 0.5
    lines = ["FacID,UHFValue,HVHFValue,LVHFValue,Options"]
    for station in data.stations:
        uhf = draw.choice([0, 450_000, 855_000, *draw.sample(range(1_200_000), 9)])
        high = draw.randint(uhf // 3, uhf)
        options = draw.sample(OPTIONS, draw.randint(0, 3)) if names_options else []
        lines.append(f"{station},{uhf},{high},{draw.randint(0, high)},{' '.join(options)}")
    (folder / "values.csv").write_text("\n".join(lines))
    return settings | {"values": folder / "values.csv"}


def random_records(draw, data, folder):
    """The FCC's files, for an auction in which each station bid once or dropped out at once."""
    options = "off_air_option,lvhf_option,hvhf_option"
    tables = {
        "stations": [f"facility_id,bidder,volume,pre_auction_band,{options}"],
        "initial_commitments": [f"facility_id,{options}"],
        "bids": ["facility_id,stage,round,round_held_option,bid_option,bid_option_price"],
        "winning_bids": ["facility_id,winning_bid_option,compensation"],
    }
    for station, facts in data.stations.items():
        if facts.country != "US" or (len(tables["bids"]) > 1 and draw.random() < 0.2):
            continue
        permits = ",".join(draw.choice(["Y", "Y", "N"]) for _ in OPTIONS)
        band = {40: "UHF", 8: "High-VHF", 5: "Low-VHF"}[facts.channel]
        tables["stations"].append(f"{station},Owner {station % 3},1000,{band},{permits}")
        tables["initial_commitments"].append(f"{station},{permits}")
        bid = draw.choice(["Drop out of bidding,", f"Go off-air,{draw.randrange(200_000)}"])
        tables["bids"].append(f"{station},1,{draw.randint(1, 30)},Go off-air,{bid}")
    first = tables["stations"][1].split(",")[0]
    tables["winning_bids"].append(f"{first},Go off-air,{draw.randrange(200_000)}")
    (folder / "bids").mkdir(exist_ok=True)
    for name, lines in tables.items():
        (folder / "bids" / f"reverse-{name}.csv").write_text("\n".join(lines) + "\n")
    return folder / "bids"


def random_design(draw, data):
    def chance(share):
        return draw.random() < share

    kind = draw.choice(["rounds", "rounds", "vhf", "vhf", "vhf", "continuous", "first-to-finish"])
    design = {
        "vhf": kind == "vhf",
        "clock": "continuous" if kind == "continuous" else "rounds",
        "bid_processing": kind if kind == "first-to-finish" else "fcc",
        "checker": draw.choice(["portfolio", "portfolio", "portfolio", "sat", "greedy", "flaky"]),
        "on_timeout": "retry" if kind != "continuous" and chance(0.3) else "freeze",
        "minimise_moves": chance(0.05),
    }
    design |= draw.choice([{}, {"effort": "quick"}, {"effort": "exact"}, {"timeout": 60}])
    if kind != "vhf" and chance(0.25):
        design["scoring"] = draw.choice(["virtual-cost", "clique-by-clique"])
    else:
        design["scoring"] = draw.choice(SCORINGS) if chance(0.3) else "fcc"
        design["raise_clock"] = chance(0.2)
    if chance(0.15):
        design["withhold"] = draw.sample(sorted(data.stations), 2)
    if chance(0.3):
        revenues = sorted(draw.randrange(1000, 5_000_000) for _ in range(draw.randint(1, 4)))
        fixed_costs = draw.choice([0, 300_000])
        ending = {"revenues": revenues, "fixed_costs": fixed_costs, "early_stopping": chance(0.6)}
        return design | ending
    if chance(0.3):
        design["budget"] = draw.randrange(3_000_000)
    targets = [{"max_channel": 28}, {"max_channel": 29}, {"final_max_channel": 36}]
    return design | draw.choice([*targets, {"clear_mhz": 126, "final_clear_mhz": 108}])
