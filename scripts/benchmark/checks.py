"""A recorded stream of non-trivial checks, replayed through every solver."""

import shutil

from matplotlib.figure import Figure

from auction.report.figures import BLUE, GREEN, ORANGE, PINK, RED, SKY
from scripts.benchmark.harness import Bench, target, worker
from scripts.markdown import table

_SOLVERS = ("cp-sat", "clasp", "kissat", "cadical", "sat", "portfolio")


def recorded_checks(bench: Bench) -> None:
    samples = {"ny-2015": 20} if bench.quick else {"us-2013": 90, "ny-2015": 30}
    limits = (0.01, 0.1, 1) if bench.quick else (0.01, 0.1, 1, 10)
    streams = {name: bench.out / "scratch" / f"{name}.pickle" for name in samples}
    settings = {"values": bench.values(2)}
    bench.on_one_core_each(
        {n: worker("record", bench.market(n), settings, samples[n], streams[n]) for n in samples}
    )
    solvers = [name for name in _SOLVERS if name != "clasp" or shutil.which(name)]
    if "clasp" not in solvers:
        print("\nclasp is left out, as it is not installed (Debian: apt install clasp).")
    found = bench.on_one_core_each(
        {s: worker("replay", s, list(streams.values()), limits[-1]) for s in solvers}
    )
    checks = {name: run.result["checks"] for name, run in found.items()}
    times = {name: sorted(t for v, t in own if v != "timeout") for name, own in checks.items()}
    total = len(checks["portfolio"])
    decided = {
        name: [sum(t <= limit for t in own) for limit in limits] for name, own in times.items()
    }
    rows = (
        [name, *(f"{n / total:.1%}" for n in decided[name]), f"{found[name].megabytes:.0f}"]
        for name in reversed(solvers)
    )
    table(
        f"Share of {total} recorded checks decided",
        ("Solver", *(f"{s} s" for s in limits), "Peak MB"),
        rows,
    )
    verdicts = [
        {verdict for verdict, _ in answers} for answers in zip(*checks.values(), strict=True)
    ]
    target(
        "no two solvers contradict each other",
        not any({"feasible", "infeasible"} <= v for v in verdicts),
    )
    for at, limit in enumerate(limits):
        ahead = all(decided["portfolio"][at] > decided[name][at] for name in solvers[:-1])
        target(f"more decided than every peer in {limit} s", ahead)

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    styles = zip(
        (BLUE, ORANGE, GREEN, RED, SKY, PINK), ("-", "--", "-.", ":", "--", "-."), strict=True
    )
    for name, (colour, style) in zip(reversed(solvers), styles, strict=False):
        shares = [100 * n / total for n in range(len(times[name]) + 1)]
        axes.step([*times[name], limits[-1]], shares, style, color=colour, label=name)
    axes.set(xscale="log", xlabel="Seconds", ylabel="Checks decided (%)", ylim=(0, 100))
    axes.legend(loc="lower right")
    axes.grid(color="#e8e8e8")
    figure.savefig(bench.out / "runtimes.png", dpi=110)
