"""The experiment of Milgrom and Segal's section 9: the clock beside VCG, on five value profiles."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import click
import numpy as np
from matplotlib.figure import Figure

import auction
from auction.report.comparison_text import caveat_sentence
from auction.report.drawing.figures import BLUE, GREEN, GREY, ORANGE, new_axes
from auction.report.drawing.style import default_style
from auction.report.text import interval, percent
from repacker.cli.common import PATH, run_command
from repacker.support.display import money
from scripts.experiment import run_experiment
from scripts.markdown import table

_CLOCKS: Mapping[str, Mapping[str, str]] = {
    "clock": {},
    "clock without volumes": {"scoring": "uniform"},
    "clock with the greedy checker": {"checker": "greedy"},
}


@click.command("paper")
@click.argument("data", type=PATH)
@click.option("--values", metavar="PATTERN", help="Value files, with {seed} for 1 to 5.")
@click.option("--max-channel", default=29, show_default=True)
@click.option("--time-limit", default=3600.0, show_default=True, help="Seconds for each VCG run.")
@click.option("--profiles", type=click.IntRange(1, 1000), default=5, show_default=True)
@click.option("--workers", type=click.IntRange(1), help="Runs at a time.  [default: the cores]")
@click.option("--out", type=PATH, default="runs/paper", show_default=True)
def paper(
    data: Path,
    values: str | None,
    max_channel: int,
    time_limit: float,
    profiles: int,
    workers: int | None,
    out: Path,
) -> int:
    """Run the design as a study, which resumes, and print ratios to VCG as proved intervals."""
    shared = {"data": str(data.resolve()), "max_channel": max_channel, "time_limit": time_limit}
    shared |= {"values": str(Path(values).resolve())} if values else {}
    treatments = {"vcg": {"mechanism": "vcg"}}
    treatments |= {name: {"effort": "thorough", **own} for name, own in _CLOCKS.items()}
    runs = run_experiment(out / "paper.toml", shared, treatments, profiles, workers)
    if runs is None:
        return 1
    ratios = {}
    for name in _CLOCKS:
        ratios[name] = found = [
            auction.compare(clock, vcg) for clock, vcg in zip(runs[name], runs["vcg"], strict=True)
        ]
        rows = [
            [
                *(seed, interval(own["value_loss_ratio"]), interval(own["cost_ratio"])),
                percent(own["clock"]["timeout_payments"] / max(own["clock"]["cost"], 1)),
                f"{own['clock']['impairing']}, {own['vcg']['impairing']}",
                "{clock:.1f}, {vcg:.0f}".format(**own["seconds"]),
            ]
            for seed, own in enumerate(found, 1)
        ]
        header = ("Value-loss ratio", "Cost ratio", "On timeouts", "Impairing", "Seconds")
        table(f"The {name}, against VCG", ("Profile", *header), rows)
        for seed, own in enumerate(found, 1):
            if own["caveat"]:
                print(f"Profile {seed}: {caveat_sentence(own)}")
        cost, loss = (fmean(own["clock"][key] for own in found) for key in ("cost", "value_loss"))
        print(f"Mean cost {money(cost)}; mean value loss {money(loss)}")
    _plot(ratios).savefig(out / "ratios.png")
    print(f"\nThe plot is in {out / 'ratios.png'}")
    return 0


@default_style()
def _plot(ratios: Mapping[str, Sequence[Mapping[str, Any]]]) -> Figure:
    """A point for each run, with VCG at (1, 1). A bar is what VCG's limit left open."""
    figure, axes = new_axes("Value loss, as a ratio to VCG's", "Cost, as a ratio to VCG's", 4.2)
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.scatter(1, 1, c="black", marker="*", s=110, label="VCG", zorder=3)
    for (name, runs), colour, marker in zip(
        ratios.items(), (BLUE, GREEN, ORANGE), "os^", strict=True
    ):
        ends = np.array([[run["value_loss_ratio"], run["cost_ratio"]] for run in runs], float)
        middle, half = ends.mean(axis=2).T, np.ptp(ends, axis=2).T / 2
        axes.errorbar(middle[0], middle[1], half[1], half[0], marker, color=colour, label=name)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


if __name__ == "__main__":
    run_command(paper)
