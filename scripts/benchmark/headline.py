"""Whole runs on both cores, each with its share of the cost on timeouts, beside a baseline."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from scripts.benchmark.harness import Bench, Measured, target
from scripts.markdown import table

_HEADER = (
    "Run",
    "Seconds",
    "Share on timeouts",
    "Mean cost ($bn)",
    "Mean value loss ($bn)",
    "Peak MB",
)
_REALISTIC = {"value_model": "bid-data", "max_channel": 36}
Flags = Mapping[str, object]


class Runs(NamedTuple):
    each: list[Measured]

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.each)

    @property
    def share(self) -> float:
        return self.mean("timeout_payments") / max(self.mean("cost"), 1)

    def mean(self, key: str) -> float:
        return fmean(run.result[key] for run in self.each)

    def row(self, label: str) -> list[str]:
        return [
            label,
            ", ".join(f"{run.seconds:.1f}" for run in self.each),
            ", ".join(f"{Runs([run]).share:.1%}" for run in self.each),
            *(f"{self.mean(key) / 1e9:.3f}" for key in ("cost", "value_loss")),
            f"{max(run.megabytes for run in self.each):.0f}",
        ]


def _measure(
    bench: Bench, title: str, data: Path | None, cases: Sequence[Flags], efforts: Sequence[str]
) -> tuple[list[Runs], Runs | None]:
    """Ours at each effort, and the baseline at the first, in turns so that noise hits both."""
    ours, theirs = [Runs([]) for _ in efforts], Runs([])
    for flags in cases:
        for runs, effort in zip(ours, efforts, strict=True):
            runs.each.append(bench.measure(bench.auction("run", data, effort=effort, **flags)))
        if bench.baseline:
            command = bench.auction("run", data, effort=efforts[0], **flags)
            theirs.each.append(bench.measure(command, code=bench.baseline))
    rows = [runs.row(f"`{effort}`") for runs, effort in zip(ours, efforts, strict=True)]
    table(title, _HEADER, rows + ([theirs.row("baseline")] if theirs.each else []))
    target("under 500 MB", all(run.megabytes < 500 for runs in ours for run in runs.each))
    return ours, theirs if theirs.each else None


def _judge(ours: Runs, theirs: Runs | None, share: float | None, time: float) -> None:
    if share is not None:
        target(f"{ours.share:.1%} rests on timeouts ({share:.1%} allowed)", ours.share <= share)
    if theirs:
        ratio, loss = (
            ours.seconds / theirs.seconds,
            ours.mean("value_loss") / max(theirs.mean("value_loss"), 1),
        )
        target(f"{ratio:.2f} times the baseline's time ({time:.2f} allowed)", ratio <= time)
        target(f"{loss:.4f} times its value loss", loss <= 1)


def _seeded(bench: Bench, flags: Flags) -> list[Flags]:
    return [{**flags, "seed": seed} for seed in range(1, bench.seeds + 1)]


def _profiles(bench: Bench) -> list[Flags]:
    return [{"values": bench.values(profile)} for profile in range(1, bench.seeds + 1)]


def _nation(bench: Bench) -> Path:
    return bench.market("ny-2015" if bench.quick else "us-2013")


def realistic(bench: Bench) -> None:
    title = f"{_nation(bench).name}, bid-data, channel 36"
    (ours,), theirs = _measure(
        bench, title, _nation(bench), _seeded(bench, _REALISTIC), ["standard"]
    )
    _judge(ours, theirs, 0.1, 2)


def thorough(bench: Bench) -> None:
    title = f"{_nation(bench).name}, bid-data, channel 36"
    (ours,), theirs = _measure(
        bench, title, _nation(bench), _seeded(bench, _REALISTIC), ["thorough"]
    )
    _judge(ours, theirs, 0.02, 1 / 3)


def all_bid(bench: Bench) -> None:
    title, efforts = f"{_nation(bench).name}, all bid, channel 29", ["standard", "quick"]
    (standard, quick), theirs = _measure(bench, title, _nation(bench), _profiles(bench), efforts)
    _judge(standard, theirs, theirs.share / 2 if theirs else None, 1)
    _judge(quick, theirs, theirs.share if theirs else None, 1 / 3)


def stages(bench: Bench) -> None:
    title = f"{_nation(bench).name}, bid-data, four stages with VHF"
    cases = _seeded(bench, {"value_model": "bid-data", "vhf": True, "final_max_channel": 36})
    (ours,), theirs = _measure(bench, title, _nation(bench), cases, ["standard"])
    _judge(ours, theirs, theirs.share / 2 if theirs else None, 1)


def default_run(bench: Bench) -> None:
    (ours,), theirs = _measure(bench, "`make run`", None, [{}] * bench.seeds, ["standard"])
    _judge(ours, theirs, 0.05, 1)


def exact(bench: Bench) -> None:
    data = bench.market("ny-2015")
    (ours,), theirs = _measure(bench, "ny-2015, all bid", data, _profiles(bench), ["exact"])
    _judge(ours, theirs, 0, 1)


def single_checks(bench: Bench) -> None:
    check = ["repacker", "check", bench.market("us-2013"), "--json"]
    cases: dict[str, tuple[Sequence[object], float]] = {
        "Every station from nothing, to channel 51": (["--max-channel", 51], 3)
    }
    for file in sorted(bench.workloads.glob("hard/*.srpk")) if bench.workloads else ():
        cases[f"`{file.name}`"] = (["--problem", file], 5)
    seconds = {name: bench.measure([*check, *flags]).seconds for name, (flags, _) in cases.items()}
    table("Feasible checks", ("Problem", "Seconds"), ([n, f"{s:.1f}"] for n, s in seconds.items()))
    for name, (_, allowed) in cases.items():
        target(f"{name} in {allowed} s", seconds[name] <= allowed)
