"""Whole auctions, each with its share of the cost on timeouts, in turns with a baseline."""

import json
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from scripts.benchmark.harness import Bench, Measured, labelled
from scripts.markdown import table

Flags = Mapping[str, object]

REALISTIC: Flags = {"value_model": "bid-data", "max_channel": 36}
_HEADER = (
    "Code",
    "Seconds",
    "Share on timeouts",
    "Its mean",
    "Winners on timeouts",
    "Runs with a timeout",
    "Mean cost ($bn)",
    "Mean value loss ($bn)",
    "Peak MB",
)


class Runs(NamedTuple):
    """The runs of one version of the code, one for each seed."""

    each: list[Measured]

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.each)

    def mean(self, key: str) -> float:
        return fmean(run.result[key] for run in self.each)

    def row(self, label: str) -> list[object]:
        results = [run.result for run in self.each]
        shares = [result["timeout_payments"] / max(result["cost"], 1) for result in results]
        share_of_winners = self.mean("timeout_winners") / max(self.mean("winners"), 1)
        return [
            label,
            ", ".join(f"{run.seconds:.1f}" for run in self.each),
            ", ".join(f"{share:.1%}" for share in shares),
            f"{fmean(shares):.1%}",
            f"{share_of_winners:.0%}",
            sum(result["checks"]["timeout"] > 0 for result in results),
            f"{self.mean('cost') / 1e9:.3f}",
            f"{self.mean('value_loss') / 1e9:.3f}",
            f"{max(run.megabytes for run in self.each):.0f}",
        ]


def real_bidders(bench: Bench) -> Flags:
    """Return the flags for the real bidders with VHF options, from channel 29 to 36."""
    return {"bids": bench.market("records"), "vhf": True, "final_max_channel": 36}


def realistic(bench: Bench) -> None:
    _compare(bench, bench.largest_market, REALISTIC, seeds=10)


def quick(bench: Bench) -> None:
    _compare(bench, bench.largest_market, {**REALISTIC, "effort": "quick"}, seeds=5)


def thorough(bench: Bench) -> None:
    _compare(bench, bench.largest_market, {**REALISTIC, "effort": "thorough"}, seeds=2)


def all_bid(bench: Bench) -> None:
    _compare(bench, bench.largest_market, {"max_channel": 29}, seeds=5)


def stages(bench: Bench) -> None:
    _compare(bench, bench.largest_market, real_bidders(bench), seeds=5)


def us_2013(bench: Bench) -> None:
    if not bench.quick:
        _compare(bench, bench.market("us-2013"), REALISTIC, seeds=10)


def regions(bench: Bench) -> None:
    """Run each region with targets that are contested there, and the market of `make run`."""
    new_york = bench.market("ny-2015")
    oklahoma = bench.market("oklahoma-2015")
    _compare(bench, new_york, REALISTIC, seeds=5)
    _compare(bench, new_york, {"value_model": "bid-data", "max_channel": 29}, seeds=5)
    _compare(bench, new_york, {"max_channel": 29}, seeds=5)
    _compare(bench, oklahoma, {"value_model": "bid-data", "max_channel": 22}, seeds=5)
    _compare(bench, oklahoma, {"max_channel": 22}, seeds=5)
    _compare(bench, None, {}, seeds=5)


def _compare(bench: Bench, data: Path | None, flags: Flags, seeds: int) -> None:
    """Run ours and the baseline in turns, so that noise hits both, and print their table."""
    ours = Runs([])
    theirs = Runs([])
    for seed in bench.first_seeds(seeds):
        ours.each.append(_run(bench, data, {**flags, "seed": seed}, None))
        if bench.baseline:
            theirs.each.append(_run(bench, data, {**flags, "seed": seed}, bench.baseline))
    market = labelled(data) if data else "`make run`"
    settings = [f"{name}={value}" for name, value in flags.items() if name != "bids"]
    title = ", ".join([market, *settings])
    if bench.baseline:
        table(title, _HEADER, [ours.row("This"), theirs.row("Baseline")])
        print(f"This takes {ours.seconds / theirs.seconds:.2f} times as long as the baseline.")
    else:
        table(title, _HEADER, [ours.row("This")])


def _run(bench: Bench, data: Path | None, flags: Flags, code: Path | None) -> Measured:
    """Measure one auction and keep a record of it, or when resuming read that record."""
    market = data.name if data else "synthetic"
    settings = [f"{name}={value}" for name, value in flags.items()]
    whose = "baseline" if code else "ours"
    name = "-".join([market, *settings, whose]).replace("/", "_")
    record = bench.out / "runs" / f"{name}.json"
    if bench.resume and record.exists():
        return Measured(**json.loads(record.read_text()))
    measured = bench.measure(bench.auction("run", data, **flags), code=code)
    record.parent.mkdir(exist_ok=True)
    record.write_text(json.dumps(measured._asdict()))
    return measured
