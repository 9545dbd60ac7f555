"""Beside another release: the first run after an install, and whether any result has changed."""

import tempfile
from pathlib import Path

from scripts.benchmark.harness import Bench, Command, Measured, target
from scripts.markdown import table

_FIRST_RUN_RATIO = 0.5  # to release 2, which compiled every kernel on one core
_SAME_RESULT_RATIO = 1.05
_NATIONAL = ("--value-model=bid-data", "--max-channel=36")


def first_run(bench: Bench) -> None:
    """Time commands with an empty cache of kernels, each in turns with the baseline."""
    study = bench.out / "scratch" / "first-study.toml"
    study.write_text("seeds = [1, 2]\n[treatments.portfolio]\n")
    commands: dict[str, Command] = {
        "`auction run`": ["auction", "run"],
        "`auction vcg`, 20 stations": ["auction", "vcg", bench.small_market(), "--max-channel=18"],
        "A study of two runs, on two workers": ["auction", "batch", study, "--workers=2"],
    }
    rows = []
    ratios = {}
    for name, command in commands.items():
        ours = []
        theirs = []
        for _ in bench.first_seeds(3):
            ours.append(_cold(bench, command, None).seconds)
            if bench.baseline:
                theirs.append(_cold(bench, command, bench.baseline).seconds)
        rows.append([name, _listed(ours), _listed(theirs)])
        if theirs:
            ratios[name] = sum(ours) / sum(theirs)
    table("The first run after an install", ("Command", "Seconds", "The baseline's"), rows)
    if ratios:
        ratio = ratios["`auction run`"]
        words = f"{ratio:.2f} times the baseline's first run ({_FIRST_RUN_RATIO} allowed)"
        target(words, ratio <= _FIRST_RUN_RATIO)


def same_results(bench: Bench) -> None:
    """Run each kind of command here and in the baseline, and compare every byte that they write."""
    if bench.baseline is None:
        print("Skipped same-results: it needs --baseline")
        return
    nation = bench.market("us-2013")
    new_york = bench.market("ny-2015")
    plan = bench.market("records") / "post_auction_parameters.csv"
    study = bench.out / "scratch" / "same-study.toml"
    study.write_text(
        f"data = {str(new_york)!r}\nseeds = [1, 2]\n[treatments.clock]\n"
        '[treatments.vcg]\nmechanism = "vcg"\neffort = "quick"\n'
    )
    staged = ("--value-model=bid-data", "--vhf", "--final-max-channel=36")
    commands: dict[str, Command] = {
        "A national run": ["auction", "run", nation, *_NATIONAL],
        "In four stages, with VHF": ["auction", "run", nation, *staged],
        "VCG at `standard`": ["auction", "vcg", new_york, "--effort=standard"],
        "`assign`": ["repacker", "assign", new_york, plan, "--max-channel=36"],
        "`clear`": ["repacker", "clear", new_york, "--max-channel=29"],
        "A study": ["auction", "batch", study],
    }
    rows = []
    ratios = {}
    all_same = True
    for name, command in commands.items():
        our_folder = _new_folder(bench)
        their_folder = _new_folder(bench)
        ours = bench.measure([*command, "--out", our_folder / "out"])
        theirs = bench.measure([*command, "--out", their_folder / "out"], code=bench.baseline)
        files = _contents(our_folder)
        is_same = len(files) > 0 and files == _contents(their_folder)
        all_same = all_same and is_same
        ratios[name] = ours.seconds / theirs.seconds
        verdict = "the same" if is_same else "DIFFERENT"
        rows.append([name, len(files), verdict, f"{ours.seconds:.1f}", f"{theirs.seconds:.1f}"])
    table("The same results", ("Command", "Files", "Bytes", "Seconds", "The baseline's"), rows)
    target("every file has the same bytes", all_same)
    ratio = ratios["A national run"]
    words = f"a national run takes {ratio:.2f} times as long ({_SAME_RESULT_RATIO} allowed)"
    target(words, ratio <= _SAME_RESULT_RATIO)


def _cold(bench: Bench, command: Command, code: Path | None) -> Measured:
    folder = _new_folder(bench)
    empty_cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return bench.measure([*command, "--out", folder / "out"], code=code, variables=empty_cache)


def _new_folder(bench: Bench) -> Path:
    return Path(tempfile.mkdtemp(dir=bench.out / "scratch"))


def _contents(folder: Path) -> dict[Path, bytes]:
    """Read every file under the folder, but for those that hold times."""
    files = [file for file in folder.rglob("*") if file.is_file() and file.name != "timing.json"]
    return {file.relative_to(folder): file.read_bytes() for file in files}


def _listed(seconds: list[float]) -> str:
    return ", ".join(f"{each:.1f}" for each in seconds)
