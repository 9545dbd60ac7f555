"""The real auction beside ours with its bidders, and what changes the gap between them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import click
import pandas as pd
from matplotlib.figure import Figure

import auction
import repacker
from auction.market.build import build_market
from auction.market.inputs.fcc_results import FccResults, RealBidder
from auction.market.revealed import loss_bounds
from auction.report.drawing.figures import BLUE, GREY
from auction.report.drawing.style import Plot, default_style
from auction.rules.base_clock import FCC_CLOCK
from auction.rules.bidders import Licence
from auction.settings.setting_checks import checked_settings
from repacker import Band
from repacker.cli.common import PATH, run_command
from repacker.files.output import write_csv, write_json
from repacker.files.reading.table import Table
from repacker.support.limits import MAX_NUMBER
from repacker.support.notices import Notices
from scripts.experiment import run_experiment
from scripts.markdown import BILLION, MarkdownTable, mean_and_range, table

# Frozen before round 1, and at the end of each stage.
REAL_COSTS = (54_882_688_680, 86_422_558_704, 54_586_032_836, 40_313_164_425, 10_054_676_822)
OTHER_MARKET = "other market"  # the treatment that --other adds
LEFT_OUT = "left-out.json"  # in the output folder: `_left_out_of_real_plan` for each market
_ROUNDS = range(len(FCC_CLOCK.prices()))
_REGION_SEEDS = range(1, 4)
_OVER_VHF = 3  # a license's value over its cost of moving, where only that has a bound


class Series(NamedTuple):
    """The totals so far in each round of stage 1."""

    frozen_dollars: Sequence[float]
    exits: Sequence[float]


@click.command("real-auction")
@click.argument("data", type=PATH)
@click.argument("records", type=PATH)
@click.option("--region", type=PATH, help="A part of the nation with the real constraints of 2015.")
@click.option("--other", type=PATH, help="A second national market, to run at the standard effort.")
@click.option("--seeds", type=click.IntRange(1, 100), default=10, show_default=True)
@click.option("--out", type=PATH, default="runs/real-auction", show_default=True)
def real_auction(
    data: Path, records: Path, region: Path | None, other: Path | None, seeds: int, out: Path
) -> int:
    """Run the four stages with VHF as a study, which resumes."""
    out.mkdir(parents=True, exist_ok=True)
    found, real = repacker.load(data), FccResults(records)
    for seed in range(1, seeds + 1):
        settings = checked_settings({"bids": records, "vhf": True, "seed": seed})
        licences = build_market(found, settings).licences
        _write_extreme_values(found, real, licences, out / f"lowest-{seed}.csv", highest=False)
        _write_extreme_values(found, real, licences, out / f"highest-{seed}.csv", highest=True)
    treatments: dict[str, dict[str, str]] = {
        "standard effort": {"effort": "standard"},
        "thorough effort": {"effort": "thorough"},
        "quick effort": {},
        "quick, lowest values": {"values": "lowest-{seed}.csv"},
        "quick, bid-data model": {"value_model": "bid-data"},
        "quick, highest values": {"values": "highest-{seed}.csv"},
    }
    if other:
        treatments[OTHER_MARKET] = {"effort": "standard", "data": str(other.resolve())}
    shared = {"data": str(data.resolve()), "bids": str(records.resolve()), "effort": "quick"}
    runs = run_experiment(
        out / "study.toml", shared | {"vhf": True, "final_max_channel": 36}, treatments, seeds
    )
    if runs is None:
        return 1
    theirs = real_stage_1(real)
    table("Mean costs, and their ranges", *cost_table(figures_by_run(runs)))
    markets = {data.resolve().name: found}
    if other:
        markets[other.resolve().name] = repacker.load(other)
    left_out = {name: _left_out_of_real_plan(each, records) for name, each in markets.items()}
    write_json(out / LEFT_OUT, left_out)
    if region:
        _compare_on_region(found, repacker.load(region), records)
    _plot(theirs, [_stage_1(run) for run in runs["standard effort"]]).savefig(out / "stage-1.png")
    print(f"\nThe plot is in {out / 'stage-1.png'}")
    return 0


def _left_out_of_real_plan(data: repacker.Dataset, records: Path) -> int:
    """A proved floor on how many of the stations that really stayed in UHF do not fit here."""
    plan = repacker.read_plan(records / "post_auction_parameters.csv")
    on_air = data.only(
        [s for s in data.constraints.stations if plan.get(s, 0) in Band.UHF.channels()]
    )
    best = repacker.clear(on_air, 36)
    counts = f"{best.bound} to {best.weight}"
    print(f"Of the real final UHF stations, {counts} more must go in {data.source}")
    return best.bound


def _compare_on_region(data: repacker.Dataset, region: repacker.Dataset, records: Path) -> None:
    """Test the constraints alone, by running one region's stations under both sets."""
    common = set(region.constraints.stations) & set(data.constraints.stations)
    rows = []
    for name, own in ("The region's", region), ("This data's", data):
        market = own.only(common)
        runs = [
            [auction.run(market, bids=records, max_channel=c, seed=seed) for seed in _REGION_SEEDS]
            for c in (29, 36)
        ]
        rows.append([name, *(f"{fmean(run.cost for run in each) / 1e9:.1f}" for each in runs)])
    table(
        f"Mean cost ($bn) of {len(common)} stations, UHF only",
        ("Constraints", "Channel 29", "Channel 36"),
        rows,
    )


def _write_extreme_values(
    data: repacker.Dataset,
    real: FccResults,
    licences: Mapping[int, Licence],
    file: Path,
    *,
    highest: bool,
) -> None:
    """As `--bids` draws them, but each station that never dropped out is at its bounds, or at 0."""
    rows: list[list[object]] = []
    for station, facts in data.stations.items():
        values, options = dict.fromkeys(Band, 0), ("", "N")  # one that did not take part
        if licence := licences.get(station):
            options = (" ".join(option.label for option in licence.options or ()), "")
            if real.participants[station].refused:
                values |= licence.values
            elif highest:
                values |= _highest_values(licence, real.participants[station])
        cells = [
            values[band] if band <= facts.home_band else None for band in reversed(Band) if band
        ]
        rows.append([station, *cells, *options])
    write_csv(
        file, ("FacID", "UHFValue", "HVHFValue", "LVHFValue", "Options", "off_air_option"), rows
    )


def _highest_values(licence: Licence, participant: RealBidder) -> dict[Band, int]:
    most = {o: high for o, (_, high) in loss_bounds(participant, licence.home).items()}
    top = most[Band.OFF_AIR]
    if not licence.permits(Band.OFF_AIR):
        top = min(top, _OVER_VHF * max(loss for loss in most.values() if loss < MAX_NUMBER))
    return {licence.home: top} | {o: max(top - loss, 0) for o, loss in most.items() if o}


def figures_by_run(runs: Mapping[str, Sequence[auction.Outcome]]) -> pd.DataFrame:
    """A row for each run, with its figure for each column of `cost_table`."""
    rows = []
    for name, own in runs.items():
        for run in own:
            stages = run.rows["stages"]
            row: dict[str, object] = {"treatment": name, "seed": run.summary["settings"]["seed"]}
            if name == OTHER_MARKET:
                row["treatment"] = f"`{Path(run.timing['paths']['data']).name}`, standard effort"
            row["cost_before_round_1"] = run.rows["rounds"][0]["cost"]
            row |= {f"cost_stage_{stage['stage']}": stage["cost"] for stage in stages}
            row["timeout_payments_stage_1"] = _stage_1_on_timeouts(run)
            row["timeout_payments_stage_4"] = sum(run.timeout_payments.values())
            row["impairing_stage_1"] = stages[0]["impairing"]
            row["impairing_stage_4"] = stages[-1]["impairing"]
            rows.append(row)
    return pd.DataFrame(rows)


def cost_table(figures: pd.DataFrame) -> MarkdownTable:
    """The real auction's costs, and each treatment's means with their ranges over the seeds."""
    stages = [f"Stage {number}" for number in range(1, 5)]
    header = ["$bn", "Before round 1", *stages, "On timeouts, stages 1; 4", "Impairing, 1; 4"]
    real_cells = [f"{cost / BILLION:.1f}" for cost in REAL_COSTS]
    rows = [["The real auction", *real_cells, "", ""]]
    for name, own in figures.groupby("treatment", sort=False):
        costs = [mean_and_range(own[column] / BILLION) for column in own.filter(regex="^cost")]
        on_timeouts = [mean_and_range(own[c] / BILLION) for c in own.filter(regex="^timeout")]
        impairing = [mean_and_range(own[column]) for column in own.filter(regex="^impairing")]
        rows.append([str(name).capitalize(), *costs, "; ".join(on_timeouts), "; ".join(impairing)])
    return MarkdownTable(header, rows)


def _stage_1_on_timeouts(run: auction.Outcome) -> int:
    return run.rows["stages"][0]["timeout_payments"] or 0


def _stage_1(run: auction.Outcome) -> Series:
    rounds = [row for row in run.rows["rounds"] if row["stage"] == 1]
    return Series([row["cost"] for row in rounds], [row["exited"] for row in rounds])


def real_stage_1(real: FccResults) -> Series:
    """From the bids: a station that never dropped out counts as frozen after its last one.

    The FCC's own round-by-round totals are not among the files that can be fetched.
    """
    names = {name: (name,) for name in ("round", "bid_option_price", "fallback_option_price")}
    last = {s: (0, p.opening.get(p.options[0], 0)) for s, p in real.participants.items()}
    dropped = {s: p.last_bid.round for s, p in real.participants.items() if p.refused}
    for bid in Table(real.files["bids-1"], names, ["round"], Notices()).records:
        kept = "fallback_option_price" if bid.has("fallback_option_price") else "bid_option_price"
        if bid.has(kept):
            last[bid.station] = max(last[bid.station], (bid.count("round"), bid.count(kept)))
    frozen = [own for s, own in last.items() if s not in dropped]
    cost = [sum(price for when, price in frozen if when <= number) for number in _ROUNDS]
    exits = [sum(when <= number for when in dropped.values()) for number in _ROUNDS]
    return Series(cost, exits)


@default_style()
def _plot(real: Series, ours: Sequence[Series]) -> Figure:
    figure = Plot(figsize=(8, 3.4), layout="constrained", dpi=120)
    panels = (("Frozen payments ($bn)", 1e9), ("Stations that have dropped out", 1))
    for at, (axes, (label, unit)) in enumerate(zip(figure.subplots(1, 2), panels, strict=True)):
        axes.plot([x / unit for x in real[at]], color=GREY, linewidth=3, label="The real stage 1")
        for n, run in enumerate(ours):
            axes.plot(
                [x / unit for x in run[at]], color=BLUE, label=None if n else "Ours, a line a seed"
            )
        axes.set(xlabel="Round", ylabel=label, ylim=(0, None))
        axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure


if __name__ == "__main__":
    run_command(real_auction)
