"""A recorded stream of non-trivial checks, replayed through every solver."""

import shutil
from bisect import bisect
from itertools import compress

from auction.report.drawing.figures import BLUE, GREEN, ORANGE, PINK, RED, SKY
from auction.report.drawing.style import Plot, default_style
from scripts.benchmark.harness import Bench, target, worker
from scripts.markdown import table

_SOLVERS = ("cp-sat", "clasp", "kissat", "cadical", "sat", "portfolio")


@default_style()
def recorded_checks(bench: Bench) -> None:
    data = bench.market("ny-2015" if bench.quick else "us-2013")
    sizes, longest = ((10, 2), 1.0) if bench.quick else ((250, 30), bench.check_seconds)
    limits = [*(limit for limit in (0.01, 0.1, 1) if limit < longest), longest]
    markets = {
        "all-bid": {"seed": 2},
        "bid-data": {"value_model": "bid-data", "max_channel": 36, "seed": 2},
    }
    streams = {name: bench.out / "scratch" / f"{name}.pickle" for name in markets}
    recorded = bench.on_one_core_each(
        {n: worker("record", data, markets[n], *sizes, streams[n]) for n in markets}
    )
    solvers = [name for name in _SOLVERS if name != "clasp" or shutil.which(name)]
    if "clasp" not in solvers:
        print("\nclasp is left out, as it is not installed (Debian: apt install clasp).")
    found = bench.on_one_core_each(
        {s: worker("replay", s, list(streams.values()), limits[-1]) for s in solvers}
    )
    checks = {name: run.result["checks"] for name, run in found.items()}
    for kind in ("uniform", "hard"):
        wanted = [flag for run in recorded.values() for flag in run.result[kind]]
        total = max(sum(wanted), 1)
        times = {
            name: sorted(t for verdict, t in compress(own, wanted) if verdict != "timeout")
            for name, own in checks.items()
        }
        decided = {n: [bisect(own, limit) for limit in limits] for n, own in times.items()}
        rows = ([name, *(f"{n / total:.1%}" for n in decided[name])] for name in reversed(solvers))
        header = ("Solver", *(f"{limit:g} s" for limit in limits))
        table(f"Share decided, of {total} recorded checks: {kind}", header, rows)
        for at, limit in enumerate(limits):
            ahead = all(decided["portfolio"][at] > decided[name][at] for name in solvers[:-1])
            target(f"more decided than every peer in {limit} s", ahead)
    verdicts = [
        {verdict for verdict, _ in answers} for answers in zip(*checks.values(), strict=True)
    ]
    target(
        "no two solvers contradict each other",
        not any({"feasible", "infeasible"} <= v for v in verdicts),
    )
    figure = Plot(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    styles = zip(
        (BLUE, ORANGE, GREEN, RED, SKY, PINK), ("-", "--", "-.", ":", "--", "-."), strict=True
    )
    for name, (colour, style) in zip(reversed(solvers), styles, strict=False):
        shares = [100 * n / total for n in range(len(times[name]) + 1)]
        axes.step([*times[name], limits[-1]], shares, style, color=colour, label=name)
    axes.set(xscale="log", xlabel="Seconds", ylabel="Hard checks decided (%)", ylim=(0, 100))
    axes.legend(loc="lower right")
    axes.grid(color="#e8e8e8")
    figure.savefig(bench.out / "runtimes.png", dpi=110)
