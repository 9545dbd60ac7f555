"""Start-up, loading, stopping and studies."""

from scripts.benchmark.harness import Bench, seconds_to_stop, target, worker
from scripts.markdown import table


def start_up(bench: Bench) -> None:
    helps = {
        name: min(bench.measure([name, "--help"]).seconds for _ in range(5))
        for name in ("repacker", "auction")
    }
    loaded = bench.measure(["repacker", "info", bench.generated(2_990, density=0.19), "--json"])
    size = (
        f"{loaded.result['stations']:,} stations and {loaded.result['constraints']:,} constraints"
    )
    rows = [
        [f"`{name} --help`, best of 5", f"{seconds:.2f}", ""] for name, seconds in helps.items()
    ]
    rows.append([f"`repacker info`, {size}", f"{loaded.seconds:.2f}", f"{loaded.megabytes:.0f}"])
    table("Start-up and loading", ("Command", "Seconds", "Peak MB"), rows)
    target("`--help` answers in 0.3 s", max(helps.values()) <= 0.3)
    target("loading takes under 3 s and 500 MB", loaded.seconds < 3 and loaded.megabytes < 500)


def stopping(bench: Bench) -> None:
    data, rows, kept = bench.market("us-2013"), [], True
    limits = (0.05,) if bench.quick else (0.05, 0.5)
    cases = [(checker, limit) for limit in limits for checker in ("sat", "portfolio")]
    found = bench.on_one_core_each({case: worker("longest_check", data, *case) for case in cases})
    for (checker, limit), run in found.items():
        rows.append(
            [f"The longest `{checker}` check at `--timeout {limit}`", run.result["seconds"]]
        )
        kept &= run.result["seconds"] <= limit + max(0.2 * limit, 0.1)
    commands = {
        "`portfolio`": bench.auction("run", data, effort="exact"),
        "`sat`": bench.auction("run", data, effort="exact", checker="sat"),
        "VCG": bench.auction("vcg", bench.market("ny-2015")),
    }
    waits = {name: seconds_to_stop(c, 4 if bench.quick else 12) for name, c in commands.items()}
    rows += [[f"From Ctrl-C to exit, {name}", f"{wait:.2f}"] for name, wait in waits.items()]
    table("Stopping", ("What", "Seconds"), rows)
    target("`--timeout` is kept to within 20% or 0.1 s", kept)
    target("Ctrl-C stops a run within a second", max(waits.values()) <= 1)


def workers(bench: Bench) -> None:
    """The study lasts about a minute, so that starting the workers is a small part of it."""
    study, seeds = bench.out / "scratch" / "study.toml", 4 if bench.quick else 64
    study.write_text(f"seeds = {list(range(1, seeds + 1))}\n[treatments.portfolio]\n")
    folders = {n: bench.out / "scratch" / f"workers-{n}" for n in (1, 2)}
    seconds = {
        n: bench.measure(["auction", "batch", study, f"--workers={n}", "--out", folder]).seconds
        for n, folder in folders.items()
    }
    table(
        f"A study of {seeds} synthetic runs",
        ("Workers", "Seconds"),
        ([n, f"{s:.1f}"] for n, s in seconds.items()),
    )
    one, two = ((folder / "results.csv").read_bytes() for folder in folders.values())
    target("the results are the same bytes", one == two)
    if not bench.quick:
        target(
            f"two workers are {seconds[1] / seconds[2]:.2f} times as fast (1.7 wanted)",
            seconds[1] >= 1.7 * seconds[2],
        )
