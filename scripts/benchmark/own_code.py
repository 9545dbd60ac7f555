"""The sections that time a user's scoring rules, and the reserves, against the FCC's design."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from scripts.benchmark import own_rules
from scripts.benchmark.auctions import REALISTIC
from scripts.benchmark.harness import Bench, labelled
from scripts.benchmark.series import Flags, Workload, side_by_side
from scripts.markdown import table

_SEEDS = 20
_HEADER = ("Rule", "CPU seconds", "Against", "Time ratio", "Ratio on one seed", "Cost ratio")


class _Rule(NamedTuple):
    """A rule's flags, and the name of the one that it is timed against."""

    flags: Flags
    against: str


def _own(name: str, **options: float) -> Flags:
    return {"scoring": f"{own_rules.__file__}:{name}", "options": options}


_FCC = "Built in: the FCC's"
_FLATTER = "Built in: exponents of 0.4"
_RULES = {
    _FCC: _Rule({}, _FCC),
    "Weights: the volumes": _Rule(_own("flatter", power=1.0), _FCC),
    "Follows exits": _Rule(_own("Crowding"), _FCC),
    _FLATTER: _Rule({"interference_exponent": 0.4, "population_exponent": 0.4}, _FLATTER),
    "Weights: the volumes to the power 0.8": _Rule(_own("flatter", power=0.8), _FLATTER),
}


_NONE = "No reserve"
_NONE_IN_STAGES = "Four stages, no reserve"
_STAGES: Flags = {"max_channel": 29, "final_max_channel": 36}
_RESERVES = {
    _NONE: _Rule({}, _NONE),
    "$10 a person": _Rule({"reserve_price": 10}, _NONE),
    "A yardstick of 4": _Rule({"yardstick": 4}, _NONE),
    "Your own": _Rule({"reserve": f"{own_rules.__file__}:half_the_price"}, _NONE),
    _NONE_IN_STAGES: _Rule(_STAGES, _NONE_IN_STAGES),
    "Four stages, $10 a person": _Rule({**_STAGES, "reserve_price": 10}, _NONE_IN_STAGES),
    "Four stages, $40 a person": _Rule({**_STAGES, "reserve_price": 40}, _NONE_IN_STAGES),
}


def own_code(bench: Bench) -> None:
    """Time each rule on the nation at `draft`. The time includes loading and hashing its file."""
    _time_rules(bench, "Your own scoring rule", _RULES)


def reserves(bench: Bench) -> None:
    """Time each kind of reserve on the nation at `draft`, where the bidding takes least time."""
    _time_rules(bench, "Reserves", _RESERVES)


def _time_rules(bench: Bench, title: str, rules: Mapping[str, _Rule]) -> None:
    data = bench.largest_market
    workloads = [Workload(data, {**REALISTIC, **rule.flags}) for rule in rules.values()]
    measured = dict(zip(rules, side_by_side(bench, workloads, "draft", _SEEDS), strict=True))
    rows = []
    for name, rule in rules.items():
        series = measured[name]
        built_in = measured[rule.against]
        seconds = series.figures("cpu_seconds")
        pairs = zip(seconds, built_in.figures("cpu_seconds"), strict=True)
        ratios = [own / other for own, other in pairs]
        row = [
            name,
            f"{fmean(seconds):.2f} ({min(seconds):.2f}-{max(seconds):.2f})",
            rule.against,
            f"{series.ratio('cpu_seconds', built_in):.3f}",
            f"{min(ratios):.2f}-{max(ratios):.2f}",
            f"{series.ratio('cost', built_in):.3f}",
        ]
        rows.append(row)
    table(f"{title}, {labelled(data)}", _HEADER, rows)
