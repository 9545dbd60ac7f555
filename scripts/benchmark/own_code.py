"""The section that times a user's scoring rules against the built-in ones."""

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
    """A rule's flags, and the name of the built-in rule that it is timed against."""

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


def own_code(bench: Bench) -> None:
    """Time each rule on the nation at `draft`. The time includes loading and hashing its file."""
    data = bench.largest_market
    workloads = [Workload(data, {**REALISTIC, **rule.flags}) for rule in _RULES.values()]
    measured = dict(zip(_RULES, side_by_side(bench, workloads, "draft", _SEEDS), strict=True))
    rows = []
    for name, rule in _RULES.items():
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
    table(f"Your own scoring rule, {labelled(data)}", _HEADER, rows)
