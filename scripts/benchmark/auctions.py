"""The sections that time whole auctions, and the plot of what each effort buys."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

from matplotlib.ticker import PercentFormatter, ScalarFormatter

from auction.report.drawing.figures import COLOURS, MARKERS, new_axes
from auction.report.drawing.style import default_style
from scripts.benchmark.harness import Bench, labelled
from scripts.benchmark.series import Comparison, Flags, Workload, compare, print_table

REALISTIC: Flags = {"value_model": "bid-data", "max_channel": 36}
_ALL_BID: Flags = {"max_channel": 29}


def real_bidders(bench: Bench) -> Flags:
    """Return the flags for the real bidders with VHF options, from channel 29 to 36."""
    return {"bids": bench.market("records"), "vhf": True, "final_max_channel": 36}


def efforts(bench: Bench) -> None:
    """Set cost against time for each effort, on the nation of 2015 and on that of 2013."""
    seeds = {"draft": 20, "quick": 20, "standard": 20, "thorough": 5}
    comparisons = [compare(bench, Workload(bench.largest_market, REALISTIC), seeds)]
    if not bench.quick:
        seeds = {"draft": 10, "quick": 10, "standard": 10, "thorough": 5}
        comparisons.append(compare(bench, Workload(bench.market("us-2013"), REALISTIC), seeds))
    print_table("Efforts", comparisons)
    _plot(comparisons, bench.out / "efforts.png")


def realistic(bench: Bench) -> None:
    _show(bench, bench.largest_market, REALISTIC, {"standard": 20})


def quick(bench: Bench) -> None:
    _show(bench, bench.largest_market, REALISTIC, {"quick": 5})


def thorough(bench: Bench) -> None:
    _show(bench, bench.largest_market, REALISTIC, {"thorough": 5})


def all_bid(bench: Bench) -> None:
    _show(bench, bench.largest_market, _ALL_BID, {"draft": 20, "standard": 20})


def stages(bench: Bench) -> None:
    _show(bench, bench.largest_market, real_bidders(bench), {"draft": 5, "standard": 5})


def us_2013(bench: Bench) -> None:
    if not bench.quick:
        _show(bench, bench.market("us-2013"), _ALL_BID, {"quick": 10})
        _show(bench, bench.market("us-2013"), _ALL_BID, {"standard": 10})


def regions(bench: Bench) -> None:
    """Run each region with targets that are contested there, and the market of `make run`."""
    new_york = bench.market("ny-2015")
    oklahoma = bench.market("oklahoma-2015")
    workloads = [
        Workload(new_york, REALISTIC),
        Workload(new_york, {"value_model": "bid-data", "max_channel": 29}),
        Workload(new_york, _ALL_BID),
        Workload(oklahoma, {"value_model": "bid-data", "max_channel": 22}),
        Workload(oklahoma, {"max_channel": 22}),
        Workload(None, {}),
    ]
    print_table("Regions", [compare(bench, each, {"standard": 5}) for each in workloads])


def _show(bench: Bench, data: Path, flags: Flags, seeds_by_effort: Mapping[str, int]) -> None:
    print_table(labelled(data), [compare(bench, Workload(data, flags), seeds_by_effort)])


@default_style()
def _plot(comparisons: Sequence[Comparison], file: Path) -> None:
    """Plot each effort's mean cost against its mean time, with a dot for each seed."""
    figure, axes = new_axes("CPU seconds", "Cost above that at standard")
    for (workload, each_effort, reference, _), color, marker in zip(
        comparisons, COLOURS, MARKERS, strict=False
    ):
        times = [fmean(series.figures("cpu_seconds")) for series in each_effort]
        excesses = [series.ratio("cost", reference) - 1 for series in each_effort]
        label = labelled(workload.data or Path())
        axes.plot(times, excesses, marker=marker, color=color, label=label)
        for series in each_effort:
            for seed, run in series.runs.items():
                excess = run.result["cost"] / max(reference.runs[seed].result["cost"], 1) - 1
                axes.plot(run.result["cpu_seconds"], excess, ".", color=color, alpha=0.25)
    first = comparisons[0]
    for series in first.efforts:
        place = (fmean(series.figures("cpu_seconds")), series.ratio("cost", first.reference) - 1)
        axes.annotate(series.effort, place, xytext=(4, 8), textcoords="offset points")
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.legend()
    figure.savefig(file)
