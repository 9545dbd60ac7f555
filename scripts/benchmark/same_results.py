"""Whether each kind of command writes the same bytes here as in the baseline."""

from pathlib import Path

from scripts.benchmark.harness import Bench, Command
from scripts.markdown import table

_HEADER = ("Command", "Files", "Bytes", "Seconds", "The baseline's", "Ratio")


def same_results(bench: Bench) -> None:
    if bench.baseline is None:
        print("Skipped same-results: it needs --baseline")
        return
    new_york = bench.market("ny-2015")
    plan = bench.market("records") / "post_auction_parameters.csv"
    study = bench.new_folder() / "study.toml"
    study.write_text(
        f"data = {str(new_york)!r}\nseeds = [1, 2]\n[treatments.clock]\n"
        '[treatments.vcg]\nmechanism = "vcg"\neffort = "quick"\n'
    )
    national = ["auction", "run", bench.market("us-2013"), "--value-model=bid-data"]
    commands: dict[str, Command] = {
        "A national run": [*national, "--max-channel=36"],
        "In four stages, with VHF": [*national, "--vhf", "--final-max-channel=36"],
        "VCG at `standard`": ["auction", "vcg", new_york, "--effort=standard"],
        "`assign`": ["repacker", "assign", new_york, plan, "--max-channel=36"],
        "`clear`": ["repacker", "clear", new_york, "--max-channel=29"],
        "A study": ["auction", "batch", study],
    }
    rows = ([name, *_cells(bench, command)] for name, command in commands.items())
    table("The same results", _HEADER, rows)


def _cells(bench: Bench, command: Command) -> list[object]:
    """Run the command in both checkouts, and compare what they wrote."""
    our_folder = bench.new_folder()
    their_folder = bench.new_folder()
    ours = bench.measure([*command, "--out", our_folder / "out"])
    theirs = bench.measure([*command, "--out", their_folder / "out"], code=bench.baseline)
    return [
        *compare_folders(our_folder, their_folder),
        f"{ours.seconds:.1f}",
        f"{theirs.seconds:.1f}",
        f"{ours.seconds / theirs.seconds:.2f}",
    ]


def compare_folders(ours: Path, theirs: Path) -> list[object]:
    """Return the cells that say how many files we wrote, and the names of any that differ."""
    our_files = _contents(ours)
    their_files = _contents(theirs)
    paths = our_files.keys() | their_files.keys()
    differing = {path.name for path in paths if our_files.get(path) != their_files.get(path)}
    if differing or not our_files:
        return [len(our_files), "DIFFERENT: " + ", ".join(sorted(differing))]
    return [len(our_files), "the same"]


def _contents(folder: Path) -> dict[Path, bytes]:
    """Read every file under the folder, except those that hold times."""
    files = [file for file in folder.rglob("*") if file.is_file() and file.name != "timing.json"]
    return {file.relative_to(folder): file.read_bytes() for file in files}
