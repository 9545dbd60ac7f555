"""`repacker assign` and `repacker clear` beside plain CP-SAT, one run at a time on both cores."""

from pathlib import Path

from scripts.benchmark.harness import Bench, Measured, target, worker
from scripts.markdown import table

_PROOF_SECONDS = 20  # after which a region is called open
_NEIGHBOURS = (21, 22, 23, 24)


def _pair(
    bench: Bench, name: str, inputs: list[Path], channel: int, seconds: int
) -> list[Measured]:
    out = ["--out", bench.out / "scratch" / "plan.csv", "--overwrite", "--json"]
    ours = ["repacker", name, *inputs, f"--max-channel={channel}", f"--time-limit={seconds}", *out]
    plain = worker("plain_optimiser", name, *inputs, channel, seconds)
    return [bench.measure(ours), bench.measure(plain)]


def _cells(runs: list[Measured]) -> list[str]:
    return [
        "{weight} ({bound})".format(**run.result) + f", {run.seconds:.1f} s, {run.megabytes:.0f} MB"
        for run in runs
    ]


def _proof_seconds(run: Measured) -> float:
    return run.seconds if run.result["weight"] == run.result["bound"] else float("inf")


def clear_regions(bench: Bench) -> None:
    found = {
        f"oklahoma-2015 at {channel}": _pair(
            bench, "clear", [bench.market("oklahoma-2015")], channel, _PROOF_SECONDS
        )
        for channel in ((22,) if bench.quick else _NEIGHBOURS)
    }
    rows = [[name, *_cells(runs)] for name, runs in found.items()]
    table("Fewest to clear (and the bound)", ("Market", "Ours", "CP-SAT"), rows)
    times = [list(map(_proof_seconds, runs)) for runs in found.values()]
    target("every one is proved", all(ours < float("inf") for ours, _ in times))
    target("none later than by CP-SAT", all(ours <= plain for ours, plain in times))


def clear_nation(bench: Bench) -> None:
    nation, seconds = [bench.market("us-2013")], 5 if bench.quick else 60
    found = {channel: _pair(bench, "clear", nation, channel, seconds) for channel in (29, 36)}
    rows = [[channel, *_cells(runs)] for channel, runs in found.items()]
    table("Fewest to clear in us-2013 (and the bound)", ("Channel", "Ours", "CP-SAT"), rows)
    results = [(ours.result, plain.result) for ours, plain in found.values()]
    target("a better plan than CP-SAT's", all(a["weight"] < b["weight"] for a, b in results))
    target("a better bound than CP-SAT's", all(a["bound"] > b["bound"] for a, b in results))
    target("memory is under 2 GB", all(runs[0].megabytes < 2048 for runs in found.values()))


def assign(bench: Bench) -> None:
    real_plan = bench.market("records") / "post_auction_parameters.csv"
    region = _pair(bench, "assign", [bench.market("ny-2015"), real_plan], 36, 10)
    run = bench.auction("run", bench.market("us-2013"), effort="quick")
    bench.measure(run)
    inputs = [bench.market("us-2013"), Path(str(run[-1]))]
    nation = _pair(bench, "assign", inputs, 29, 5 if bench.quick else 60)
    rows = [
        ["ny-2015, the FCC's plan", *_cells(region)],
        ["us-2013, a run's plan", *_cells(nation)],
    ]
    table("Stations that stay (and the bound)", ("Start", "Ours", "CP-SAT"), rows)
    target("85 stay in New York in 10 s", region[0].result["weight"] >= 85)
    target(
        "more stay in the nation than with CP-SAT",
        nation[0].result["weight"] > nation[1].result["weight"],
    )
    target("memory is under 2 GB", nation[0].megabytes < 2048)
