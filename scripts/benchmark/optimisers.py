"""`repacker assign` and `repacker clear` beside plain CP-SAT, one run at a time on both cores."""

from pathlib import Path

from scripts.benchmark.harness import Bench, Measured, worker
from scripts.markdown import table

_PROOF_SECONDS = 20  # enough for both to finish every proof in Oklahoma


def clear_regions(bench: Bench) -> None:
    inputs = [bench.market("oklahoma-2015")]
    channels = [22] if bench.quick else [21, 22, 23, 24]
    rows = []
    for channel in channels:
        rows.append([channel, *_cells(bench, "clear", inputs, channel, _PROOF_SECONDS)])
    table("Fewest to clear in oklahoma-2015 (and the bound)", ("Channel", "Ours", "CP-SAT"), rows)


def clear_nation(bench: Bench) -> None:
    inputs = [bench.market("us-2013")]
    rows = []
    for channel in (29, 36):
        rows.append([channel, *_cells(bench, "clear", inputs, channel, _national_seconds(bench))])
    table("Fewest to clear in us-2013 (and the bound)", ("Channel", "Ours", "CP-SAT"), rows)


def assign(bench: Bench) -> None:
    real_plan = bench.market("records") / "post_auction_parameters.csv"
    region = _cells(bench, "assign", [bench.market("ny-2015"), real_plan], channel=36, seconds=10)
    run = bench.auction("run", bench.market("us-2013"), effort="quick")
    bench.measure(run)
    run_folder = Path(str(run[-1]))
    inputs = [bench.market("us-2013"), run_folder]
    nation = _cells(bench, "assign", inputs, channel=29, seconds=_national_seconds(bench))
    rows = [["ny-2015, the FCC's plan", *region], ["us-2013, a run's plan", *nation]]
    table("Stations that stay (and the bound)", ("Start", "Ours", "CP-SAT"), rows)


def _national_seconds(bench: Bench) -> int:
    return 5 if bench.quick else 60


def _cells(bench: Bench, name: str, inputs: list[Path], channel: int, seconds: int) -> list[str]:
    """Give one problem to our command of that name, and then to CP-SAT."""
    flags = [f"--max-channel={channel}", f"--time-limit={seconds}", "--json"]
    plan = bench.new_folder() / "plan.csv"
    ours = bench.measure(["repacker", name, *inputs, *flags, "--out", plan])
    plain = bench.measure(worker("plain_optimiser", name, *inputs, channel, seconds))
    return [_cell(ours), _cell(plain)]


def _cell(run: Measured) -> str:
    weight = run.result["weight"]
    bound = run.result["bound"]
    return f"{weight} ({bound}), {run.seconds:.1f} s, {run.megabytes:.0f} MB"
