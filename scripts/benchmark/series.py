"""Whole auctions over some seeds, at several efforts and in turns with a baseline."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from scripts.benchmark import timed_run
from scripts.benchmark.harness import Bench, Measured, labelled
from scripts.markdown import table

Flags = Mapping[str, object]

_FIRST_SEED = 11  # the efforts were tuned on the seeds before it
_HEADER = (
    "Run",
    "Effort",
    "Seeds",
    "CPU seconds",
    "Mean cost ($bn)",
    "Cost ratio",
    "Value-loss ratio",
    "Share on timeouts",
    "Runs with a timeout",
    "Peak MB",
)


class Workload(NamedTuple):
    """An auction's market, or None for that of `make run`, and its settings."""

    data: Path | None
    flags: Flags

    def __str__(self) -> str:
        market = labelled(self.data) if self.data else "`make run`"
        settings = [f"{name}={value}" for name, value in self.flags.items() if name != "bids"]
        return ", ".join([market, *settings])


class Series(NamedTuple):
    """One workload's runs at one effort, by seed."""

    effort: str
    runs: dict[int, Measured]

    def figures(self, key: str) -> list[float]:
        return [run.result[key] for run in self.runs.values()]

    def ratio(self, key: str, other: "Series") -> float:
        """Return the ratio of its mean to the other's, on the seeds that both have."""
        seeds = self.runs.keys() & other.runs.keys()
        own = sum(self.runs[seed].result[key] for seed in seeds)
        return float(own / (sum(other.runs[seed].result[key] for seed in seeds) or 1))

    @property
    def shares(self) -> list[float]:
        """Each run's share of the cost on timeouts."""
        pairs = zip(self.figures("timeout_payments"), self.figures("cost"), strict=True)
        return [on_timeouts / max(cost, 1) for on_timeouts, cost in pairs]


class Comparison(NamedTuple):
    """A workload's series: one for each effort, the one that ratios are to, and any baseline's."""

    workload: Workload
    efforts: list[Series]
    reference: Series
    baseline: Series | None


class _Run(NamedTuple):
    seed: int
    effort: str
    is_baseline: bool


def compare(bench: Bench, workload: Workload, seeds_by_effort: Mapping[str, int]) -> Comparison:
    """Run each effort on its number of seeds, seed by seed so that noise hits all alike.

    Ratios are to `standard`, or without that to the first effort. A baseline runs only that one.
    """
    reference = "standard" if "standard" in seeds_by_effort else next(iter(seeds_by_effort))
    wanted = []
    for effort, count in seeds_by_effort.items():
        for seed in bench.first_seeds(count, _FIRST_SEED):
            wanted.append(_Run(seed, effort, is_baseline=False))
            if bench.baseline and effort == reference:
                wanted.append(_Run(seed, effort, is_baseline=True))
    wanted.sort()
    measured = bench.spread_over_cores(partial(_measure, bench, workload), wanted)

    ours = {effort: Series(effort, {}) for effort in seeds_by_effort}
    baseline = Series(reference, {})
    for run, figures in zip(wanted, measured, strict=True):
        series = baseline if run.is_baseline else ours[run.effort]
        series.runs[run.seed] = figures
    return Comparison(
        workload, list(ours.values()), ours[reference], baseline if bench.baseline else None
    )


def side_by_side(
    bench: Bench, workloads: Sequence[Workload], effort: str, count: int
) -> list[Series]:
    """Run each workload at one effort, seed by seed so that noise hits all alike."""
    seeds = bench.first_seeds(count, _FIRST_SEED)
    wanted = list(product(seeds, range(len(workloads))))

    def measure(job: tuple[int, int], core: int) -> Measured:
        seed, place = job
        return _measure(bench, workloads[place], _Run(seed, effort, is_baseline=False), core)

    all_series = [Series(effort, {}) for _ in workloads]
    for (seed, place), figures in zip(
        wanted, bench.spread_over_cores(measure, wanted), strict=True
    ):
        all_series[place].runs[seed] = figures
    return all_series


def _measure(bench: Bench, workload: Workload, run: _Run, core: int) -> Measured:
    """Measure one auction and keep a record of it, or when resuming read that record."""
    settings = {**workload.flags, "effort": run.effort, "seed": run.seed}
    words = [workload.data.name if workload.data else "synthetic"]
    words += [f"{name}={value}" for name, value in settings.items()]
    words.append("baseline" if run.is_baseline else "ours")
    command = [Path(timed_run.__file__), workload.data or "", json.dumps(settings, default=str)]
    code = bench.baseline if run.is_baseline else None
    return bench.measure_once("-".join(words), command, core, code)


def print_table(title: str, comparisons: Sequence[Comparison]) -> None:
    """Print a row for each series, and then how each stands to the baseline."""
    rows = []
    for workload, efforts, reference, baseline in comparisons:
        rows += [[workload, *_cells(series, reference)] for series in efforts]
        if baseline:
            rows.append(["The baseline", *_cells(baseline, reference)])
    table(title, _HEADER, rows)
    for workload, efforts, _, baseline in comparisons:
        if baseline:
            for series in efforts:
                print(f"- {workload}, {series.effort}: {_against(series, baseline)}")


def _cells(series: Series, reference: Series) -> list[object]:
    seconds = series.figures("cpu_seconds")
    shares = series.shares
    runs = series.runs.values()
    return [
        f"`{series.effort}`",
        f"{min(series.runs)}-{max(series.runs)}",
        f"{fmean(seconds):.1f} ({min(seconds):.1f}-{max(seconds):.1f})",
        f"{fmean(series.figures('cost')) / 1e9:.3f}",
        f"{series.ratio('cost', reference):.3f}",
        f"{series.ratio('value_loss', reference):.3f}",
        f"{fmean(shares):.1%} ({min(shares):.1%}-{max(shares):.1%})",
        sum(run.result["checks"]["timeout"] > 0 for run in runs),
        f"{max(run.megabytes for run in runs):.0f}",
    ]


def _against(series: Series, baseline: Series) -> str:
    seconds = series.figures("cpu_seconds")
    return (
        f"{series.ratio('cpu_seconds', baseline):.3f} of the baseline's time, "
        f"{series.ratio('cost', baseline):.3f} of its cost and "
        f"{series.ratio('value_loss', baseline):.3f} of its value loss; "
        f"the slowest seed takes {max(seconds) / median(seconds):.1f} times the median"
    )
