"""The benchmark's command, which runs the sections that it is given."""

import os
import platform
import shutil
import sys
import time
from pathlib import Path
from typing import Any

import click

from scripts.benchmark import (
    auctions,
    audits,
    checks,
    first_run,
    optimisers,
    own_code,
    same_results,
    study_times,
)
from scripts.benchmark.harness import Bench, stolen_seconds

SECTIONS = {
    "efforts": auctions.efforts,
    "realistic": auctions.realistic,
    "quick": auctions.quick,
    "thorough": auctions.thorough,
    "all-bid": auctions.all_bid,
    "stages": auctions.stages,
    "us-2013": auctions.us_2013,
    "regions": auctions.regions,
    "own-code": own_code.own_code,
    "reserves": own_code.reserves,
    "first-run": first_run.first_run,
    "clear-regions": optimisers.clear_regions,
    "clear-nation": optimisers.clear_nation,
    "assign": optimisers.assign,
    "audit": audits.audit,
    "sweep": study_times.sweep,
    "national-study": study_times.national_study,
    "questions": study_times.questions,
    "recorded-checks": checks.recorded_checks,
    "same-results": same_results.same_results,
}
_FOLDER = click.Path(path_type=Path, resolve_path=True)


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--quick", is_flag=True, help="Smaller cases, with one seed.")
@click.option(
    "--jobs",
    type=click.IntRange(1, os.cpu_count()),
    default=1,
    help="Whole auctions at a time, or solvers in recorded-checks.",
)
@click.option(
    "--data", type=_FOLDER, default="data/fcc", help="Where `repacker fetch` put the sets."
)
@click.option("--shared", type=_FOLDER, help="Instead, a folder that has them under fcc/.")
@click.option("--out", type=_FOLDER, default="runs/benchmark", show_default=True)
@click.option(
    "--seeds", type=click.IntRange(1, 100), default=100, help="The most seeds for a section."
)
@click.option("--resume", is_flag=True, help="Reuse the runs and checks measured in --out.")
@click.option("--check-seconds", default=10.0, help="The limit on a recorded check.")
@click.option("--baseline", type=_FOLDER, help="A checkout of another release, to run beside this.")
def main(
    sections: tuple[str, ...], data: Path, shared: Path | None, out: Path, **options: Any
) -> None:
    """Print the tables of docs/benchmarks.md. Needs Linux and an otherwise idle machine."""
    scratch = out / "scratch"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    bench = Bench(shared / "fcc" if shared else data, out, **options)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for code in {None, bench.baseline}:  # VCG needs every kernel, so this compiles them all
        bench.measure(bench.auction("vcg", bench.small_market(), max_channel=18), code=code)
    lacking = bench.lacking_sets()
    for name in sections or SECTIONS:
        if lacking and name != "first-run":  # which generates its markets
            print(f"Skipped {name}: first run `repacker fetch --set {lacking[0]}`", file=sys.stderr)
        else:
            _run_section(bench, name)
    shutil.rmtree(scratch)


def _run_section(bench: Bench, name: str) -> None:
    started = time.perf_counter()
    stolen_before = stolen_seconds()
    SECTIONS[name](bench)
    seconds = time.perf_counter() - started
    stolen = stolen_seconds() - stolen_before
    print(f"- {name} took {seconds:.0f} s; the host stole {stolen:.0f} s", flush=True)


if __name__ == "__main__":
    main()
