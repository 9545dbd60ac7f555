"""What the evidence costs a national run, and what its audit takes and leaves."""

import json
from pathlib import Path

from scripts.benchmark.auctions import REALISTIC, real_bidders
from scripts.benchmark.harness import Bench, labelled, worker
from scripts.benchmark.series import Flags
from scripts.markdown import table

_HEADER = (
    "Run",
    "Seed",
    "Its seconds",
    "Of them, on evidence",
    "Evidence MB",
    "Audit's seconds",
    "As a share of the run's",
    "Audit's MB",
    "Cost not checked",
    "Conclusion",
    "Report MB",
)


def audit(bench: Bench) -> None:
    rows = []
    for seed in bench.first_seeds(10):
        rows.append(_row(bench, "bid-data, channel 36", REALISTIC, seed))
    for seed in bench.first_seeds(3):
        rows.append(_row(bench, "real bidders, four stages", real_bidders(bench), seed))
    table(f"Evidence and audit on {labelled(bench.largest_market)}", _HEADER, rows)


def _row(bench: Bench, name: str, flags: Flags, seed: int) -> list[object]:
    """Measure a row and keep a record of it, or when resuming read that record."""
    record = bench.out / f"audited {bench.largest_market.name} {name} {seed}.json"
    if not (bench.resume and record.exists()):
        effort = "quick" if bench.quick else "standard"
        cells = _cells(bench, {**flags, "effort": effort, "seed": seed})
        record.write_text(json.dumps(cells))
    return [name, seed, *json.loads(record.read_text())]


def _cells(bench: Bench, settings: Flags) -> list[str]:
    """Measure a run, and its audit and report straight afterward."""
    folder = bench.new_folder()
    run = bench.measure(worker("evidence_cost", bench.largest_market, settings, folder))
    command = ["auction", "audit", bench.largest_market, folder, "--json"]
    if "bids" in settings:
        command += ["--bids", settings["bids"]]
    audited = bench.measure(command)
    bench.measure(["auction", "report", folder])
    return [
        f"{run.seconds:.0f}",
        f"{run.result['seconds'] / run.seconds:.1%}",
        f"{_megabytes(folder / 'evidence.json'):.2f}",
        f"{audited.seconds:.0f}",
        f"{audited.seconds / run.seconds:.0%}",
        f"{audited.megabytes:.0f}",
        f"{audited.result['unchecked'] / run.result['cost']:.2%}",
        audited.result["conclusion"],
        f"{_megabytes(folder / 'report.html'):.1f}",
    ]


def _megabytes(file: Path) -> float:
    return file.stat().st_size / 1e6
