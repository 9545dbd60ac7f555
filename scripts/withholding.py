"""Search a region for the real owner that gains most by withholding, and test it on fresh seeds."""

from pathlib import Path

import click

import auction
from repacker.cli.common import PATH, run_command

SEARCH = "search"  # the two study folders, within the output folder
FRESH = "fresh"
FRESH_SEEDS = range(101, 111)


@click.command("withholding")
@click.argument("data", type=PATH)
@click.argument("records", type=PATH)
@click.option("--seeds", type=click.IntRange(2, FRESH_SEEDS[0] - 1), default=5, show_default=True)
@click.option("--out", type=PATH, default="runs/withholding", show_default=True)
def withholding(data: Path, records: Path, seeds: int, out: Path) -> int:
    """Try every owner of several stations, and then the best one again. Run it again to resume."""
    search = auction.withhold(data, out / SEARCH, bids=records, seeds=seeds)
    owner = search.gains[0]["owner"]
    fresh = auction.withhold(
        data, out / FRESH, bids=records, owner=owner, seed=FRESH_SEEDS[0], seeds=len(FRESH_SEEDS)
    )
    print(f"The gains are in {out / SEARCH}, and the best owner's on fresh seeds in {out / FRESH}")
    return 1 if search.failures or fresh.failures else 0


if __name__ == "__main__":
    run_command(withholding)
