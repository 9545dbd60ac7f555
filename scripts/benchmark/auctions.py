"""Whole auctions: the portfolio beside its baselines, and across targets and sizes."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from scripts.benchmark.harness import Bench, Command, Measured, target, worker
from scripts.markdown import table

_HEADER = ("Seconds", "Mean cost ($bn)", "Timeouts", "Peak MB")


def _row(label: str, runs: Sequence[Measured]) -> list[str]:
    return [
        label,
        ", ".join(f"{run.seconds:.1f}" for run in runs),
        f"{_cost(runs) / 1e9:.3f}",
        ", ".join(map(str, _timeouts(runs))),
        f"{max(run.megabytes for run in runs):.0f}",
    ]


def _cost(runs: Sequence[Measured]) -> float:
    return fmean(run.result["cost"] for run in runs)


def _timeouts(runs: Sequence[Measured]) -> list[int]:
    return [run.result["checks"]["timeout"] for run in runs]


def _times_as_fast(ours: Sequence[Measured], theirs: Sequence[Measured]) -> float:
    return sum(run.seconds for run in theirs) / sum(run.seconds for run in ours)


def _compare(
    bench: Bench, title: str, commands: Mapping[str, Sequence[Command]]
) -> list[list[Measured]]:
    flat = {(label, i): c for label, own in commands.items() for i, c in enumerate(own)}
    found = bench.on_one_core_each(flat)
    runs = {label: [found[label, i] for i in range(len(own))] for label, own in commands.items()}
    table(title, ("Run", *_HEADER), (_row(label, own) for label, own in runs.items()))
    return list(runs.values())


def new_york(bench: Bench) -> None:
    """CaDiCaL alone stalls on pigeonhole checks, so it gets a limit, which can only speed it up."""
    data = bench.market("ny-2015")
    seeds = bench.first_seeds(5)
    limit, stall = (1, 0.2) if bench.quick else (60, 5)

    def peer(solver: str, **limits: object) -> list[Command]:
        return [worker("peer_auction", solver, data, {"seed": s, **limits}) for s in seeds]

    commands = {
        f"`sat`, {limit} s limit": [
            bench.auction("run", data, seed=s, checker="sat", timeout=limit) for s in seeds
        ],
        f"incremental CaDiCaL, {stall} s limit": peer("cadical", timeout=stall),
        "portfolio, exact": [bench.auction("run", data, seed=s, effort="exact") for s in seeds],
    }
    sat, cadical, ours = _compare(bench, f"ny-2015, seeds 1-{len(seeds)}", commands)
    rivals = [("CaDiCaL", cadical, 4), ("`sat`", sat, 30)]
    for name, theirs, wanted in () if bench.quick else rivals:
        ratio = _times_as_fast(ours, theirs)
        target(f"{ratio:.1f} times as fast as {name} ({wanted} wanted)", ratio >= wanted)


def national(bench: Bench) -> None:
    data = bench.market("us-2013")
    seeds = bench.first_seeds(3)
    flags: dict[str, dict[str, object]] = {
        "`sat`, 1 s limit": {"checker": "sat", "timeout": 1},
        "portfolio, thorough": {"effort": "thorough"},
        "portfolio, standard": {},
        "portfolio, quick": {"effort": "quick"},
        "`greedy`": {"checker": "greedy"},
    }
    labels = list(flags)[2 * bench.quick :]
    commands = {
        label: [bench.auction("run", data, seed=s, **flags[label]) for s in seeds]
        for label in labels
    }
    *slow, standard, _, _ = _compare(bench, f"us-2013, seeds 1-{len(seeds)}", commands)
    small = all(run.seconds < 60 and run.megabytes < 1024 for run in standard)
    target("each standard run takes under a minute and 1 GB", small)
    if slow:
        sat, thorough = slow
        ratio = _times_as_fast(standard, sat)
        target(f"standard is {ratio:.1f} times as fast as `sat` (15 wanted)", ratio >= 15)
        fewer = all(a <= b for a, b in zip(_timeouts(standard), _timeouts(sat), strict=True))
        target(
            "its mean cost is no higher, with no more timeouts",
            fewer and _cost(standard) <= _cost(sat),
        )
        target("thorough has at most 100 timeouts a run", max(_timeouts(thorough)) <= 100)
        quicker = all(a.seconds <= b.seconds for a, b in zip(thorough, sat, strict=True))
        target("each thorough run takes no longer than `sat`", quicker)


def other_markets(bench: Bench) -> None:
    commands = {}
    for name in ("ny-2015",) if bench.quick else ("us-2013", "ny-2015"):
        for channel in (25, 36):
            commands[f"{name}, channel {channel}"] = [
                bench.auction("run", bench.market(name), max_channel=channel)
            ]
    for channel in (29,) if bench.quick else (25, 29, 36):
        data, label = bench.generated(300, 2), f"generated, 300 stations, channel {channel}"
        commands[label] = [bench.auction("run", data, max_channel=channel)]
        if not bench.quick:
            sat = bench.auction("run", data, max_channel=channel, checker="sat", timeout=1)
            commands[f"{label}, `sat` at 1 s"] = [sat]
    _compare(bench, "Other targets and markets, standard effort", commands)


def scale(bench: Bench) -> None:
    small, large = (200, 2_000) if bench.quick else (2_000, 20_000)
    commands = {
        f"{n:,} stations": [bench.auction("run", bench.generated(n, density=0.5))]
        for n in (large, small)
    }
    (big,), (little,) = _compare(bench, "Generated markets of one density", commands)
    slower, larger = big.seconds / little.seconds, big.megabytes / little.megabytes
    target(f"ten times the stations take {slower:.1f} times the time (15 allowed)", slower <= 15)
    target(f"and {larger:.1f} times the memory (12 allowed)", larger <= 12)
