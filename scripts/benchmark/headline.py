"""Whole runs on both cores, each with its share of the cost on timeouts, beside a baseline."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from scripts.benchmark.harness import Bench, Measured, labelled, target
from scripts.markdown import table

Flags = Mapping[str, object]

_HEADER = (
    "Code",
    "Seconds",
    "Share on timeouts",
    "Mean",
    "Winners on timeouts",
    "Mean cost ($bn)",
    "Mean value loss ($bn)",
    "Peak MB",
)
_REALISTIC = {"value_model": "bid-data", "max_channel": 36}
# Each region with a target that is contested there. `None` is the market of `make run`.
_REGIONS: Sequence[tuple[str | None, Flags]] = (
    ("ny-2015", _REALISTIC),
    ("ny-2015", {"value_model": "bid-data", "max_channel": 29}),
    ("ny-2015", {"max_channel": 29}),
    ("oklahoma-2015", {"value_model": "bid-data", "max_channel": 22}),
    ("oklahoma-2015", {"max_channel": 22}),
    (None, {}),
)


class Runs(NamedTuple):
    """The runs of one version of the code, one for each seed."""

    each: list[Measured]

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.each)

    @property
    def shares(self) -> list[float]:
        """Each run's share of its cost that rests on timeouts."""
        return [run.result["timeout_payments"] / max(run.result["cost"], 1) for run in self.each]

    @property
    def share_of_winners(self) -> float:
        return self.mean("timeout_winners") / max(self.mean("winners"), 1)

    @property
    def megabytes(self) -> float:
        return max(run.megabytes for run in self.each)

    def mean(self, key: str) -> float:
        return fmean(run.result[key] for run in self.each)

    def row(self, label: str) -> list[str]:
        return [
            label,
            ", ".join(f"{run.seconds:.1f}" for run in self.each),
            ", ".join(f"{share:.1%}" for share in self.shares),
            f"{fmean(self.shares):.1%}",
            f"{self.share_of_winners:.0%}",
            *(f"{self.mean(key) / 1e9:.3f}" for key in ("cost", "value_loss")),
            f"{self.megabytes:.0f}",
        ]


class Compared(NamedTuple):
    """Our runs, and the baseline's on the same seeds. Without a baseline it has none."""

    ours: Runs
    theirs: Runs

    def judge(self, share: float, time: float) -> None:
        """Say whether the mean share, the time and the value loss are within what is allowed."""
        ours, theirs = self
        mean_share = fmean(ours.shares)
        target(f"{mean_share:.1%} rests on timeouts ({share:.0%} allowed)", mean_share <= share)
        if not theirs.each:
            return
        ratio = ours.seconds / theirs.seconds
        target(f"{ratio:.2f} times the baseline's time ({time:g} allowed)", ratio <= time)
        loss = ours.mean("value_loss") / max(theirs.mean("value_loss"), 1)
        target(f"{loss:.4f} times its value loss", loss <= 1)


def _run(bench: Bench, data: Path | None, flags: Flags, code: Path | None) -> Measured:
    """Measure one auction and keep a record of it, or when resuming read that record."""
    words = [data.name if data else "synthetic", *(f"{name}={flags[name]}" for name in flags)]
    name = "-".join([*words, "baseline" if code else "ours"]).replace("/", "_")
    record = bench.out / "runs" / f"{name}.json"
    if bench.resume and record.exists():
        return Measured(**json.loads(record.read_text()))
    measured = bench.measure(bench.auction("run", data, **flags), code=code)
    record.parent.mkdir(exist_ok=True)
    record.write_text(json.dumps(measured._asdict()))
    return measured


def _compare(bench: Bench, data: Path | None, flags: Flags, seeds: int) -> Compared:
    """Run ours and the baseline in turns, so that noise hits both, and print their table."""
    ours = Runs([])
    theirs = Runs([])
    for seed in bench.first_seeds(seeds):
        ours.each.append(_run(bench, data, {**flags, "seed": seed}, None))
        if bench.baseline:
            theirs.each.append(_run(bench, data, {**flags, "seed": seed}, bench.baseline))
    rows = [ours.row("This")]
    if theirs.each:
        rows.append(theirs.row("Baseline"))
    market = labelled(data) if data else "`make run`"
    settings = [f"{name}={value}" for name, value in flags.items() if name != "bids"]
    table(", ".join([market, *settings]), _HEADER, rows)
    return Compared(ours, theirs)


def _nation(bench: Bench) -> Path:
    return bench.market("ny-2015") if bench.quick else bench.nation


def regions(bench: Bench) -> None:
    """Small markets, where the default effort should decide everything."""
    runs = []
    for name, flags in _REGIONS:
        compared = _compare(bench, bench.market(name) if name else None, flags, seeds=5)
        compared.judge(share=0.01, time=10)
        runs += compared.ours.each
    clean = sum(run.result["checks"]["timeout"] == 0 for run in runs)
    target(
        f"{clean} of {len(runs)} runs have no timeout (9 in 10 wanted)", clean >= 0.9 * len(runs)
    )


def realistic(bench: Bench) -> None:
    compared = _compare(bench, _nation(bench), _REALISTIC, seeds=10)
    compared.judge(share=0.05, time=1.5)
    worst = max(compared.ours.shares)
    target(f"the worst seed has {worst:.1%} (15% allowed)", worst <= 0.15)
    winners = compared.ours.share_of_winners
    target(f"{winners:.0%} of winners rest on timeouts (30% allowed)", winners <= 0.3)


def stages(bench: Bench) -> None:
    """The real bidders, from channel 29 to 36."""
    flags = {"bids": bench.market("records"), "vhf": True, "final_max_channel": 36}
    _compare(bench, _nation(bench), flags, seeds=5).judge(share=0.12, time=2)


def all_bid(bench: Bench) -> None:
    _compare(bench, _nation(bench), {"max_channel": 29}, seeds=5).judge(share=0.05, time=1.5)


def quick(bench: Bench) -> None:
    flags = {**_REALISTIC, "effort": "quick"}
    _compare(bench, _nation(bench), flags, seeds=5).judge(share=0.14, time=1.2)


def thorough(bench: Bench) -> None:
    compared = _compare(bench, _nation(bench), {**_REALISTIC, "effort": "thorough"}, seeds=2)
    compared.judge(share=0.01, time=1)
    target("under 500 MB", compared.ours.megabytes < 500)


def us_2013(bench: Bench) -> None:
    if not bench.quick:
        _compare(bench, bench.market("us-2013"), _REALISTIC, seeds=10).judge(share=0.1, time=1.2)
