"""The first run after an install, when no kernel has been compiled."""

from pathlib import Path

from scripts.benchmark.harness import Bench, Command
from scripts.markdown import table


def first_run(bench: Bench) -> None:
    """Time commands with an empty cache of kernels, each in turns with the baseline."""
    study = bench.new_folder() / "study.toml"
    study.write_text("seeds = [1, 2]\n[treatments.portfolio]\n")
    small = bench.small_market()
    commands: dict[str, Command] = {
        "`auction run`": ["auction", "run"],
        "`auction vcg`, 20 stations": ["auction", "vcg", small, "--max-channel=18"],
        "A study of two runs, on two workers": ["auction", "batch", study, "--workers=2"],
    }
    header = ["Command", "Seconds"]
    if bench.baseline:
        header += ["The baseline's", "Ratio"]
    rows = [[name, *_cells(bench, command)] for name, command in commands.items()]
    table("The first run after an install", header, rows)


def _cells(bench: Bench, command: Command) -> list[str]:
    ours = []
    theirs = []
    for _ in bench.first_seeds(3):
        ours.append(_cold_seconds(bench, command, None))
        if bench.baseline:
            theirs.append(_cold_seconds(bench, command, bench.baseline))
    if bench.baseline:
        return [_listed(ours), _listed(theirs), f"{sum(ours) / sum(theirs):.2f}"]
    return [_listed(ours)]


def _cold_seconds(bench: Bench, command: Command, code: Path | None) -> float:
    empty_cache = {"NUMBA_CACHE_DIR": str(bench.new_folder())}
    command = [*command, "--out", bench.new_folder()]
    return bench.measure(command, code=code, variables=empty_cache).seconds


def _listed(seconds: list[float]) -> str:
    return ", ".join(f"{each:.1f}" for each in seconds)
