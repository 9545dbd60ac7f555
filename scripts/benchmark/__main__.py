import os
import platform
import shutil
import sys
import time
from pathlib import Path

import click

from scripts.benchmark import auctions, checks, system
from scripts.benchmark.harness import Bench, stolen_seconds

_WITHOUT_DATA = (system.start_up, auctions.scale, system.workers)
_WITH_DATA = (
    *(auctions.new_york, auctions.national, auctions.other_markets, auctions.stages),
    *(checks.recorded_checks, system.stopping, system.vcg),
)
SECTIONS = {part.__name__.replace("_", "-"): part for part in (*_WITHOUT_DATA, *_WITH_DATA)}


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--quick", is_flag=True, help="Smaller cases and no slow baselines.")
@click.option(
    "--jobs", type=click.IntRange(1, os.cpu_count()), default=1, help="Processes at a time."
)
@click.option("--shared", type=click.Path(path_type=Path), default="../shared", show_default=True)
@click.option("--out", type=click.Path(path_type=Path), default="runs/benchmark", show_default=True)
def main(sections: tuple[str, ...], quick: bool, jobs: int, shared: Path, out: Path) -> None:
    """Print the tables of docs/benchmarks.md. Needs Linux and an otherwise idle machine."""
    scratch = out / "scratch"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    bench = Bench(shared, out, quick, jobs)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    bench.measure(bench.auction("run", bench.generated(20)))  # compiles the kernels if need be
    for name in sections or SECTIONS:
        if SECTIONS[name] in _WITH_DATA and not bench.market("us-2013").is_dir():
            print(f"Skipped {name}: there is no FCC data in {shared}", file=sys.stderr)
        else:
            started, stolen = time.perf_counter(), stolen_seconds()
            SECTIONS[name](bench)
            seconds, stolen = time.perf_counter() - started, stolen_seconds() - stolen
            print(f"- {name} took {seconds:.0f} s; the host stole {stolen:.0f} s", flush=True)
    shutil.rmtree(scratch)


if __name__ == "__main__":
    main()
