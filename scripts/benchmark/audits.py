"""What the evidence costs a national run, and how long its audit takes."""

from pathlib import Path

from scripts.benchmark.harness import Bench, labelled, target, worker
from scripts.markdown import table


def audit(bench: Bench) -> None:
    nation = bench.market("ny-2015") if bench.quick else bench.nation
    rows: list[list[str]] = []
    met = [True] * 4
    designs: dict[str, dict[str, object]] = {
        "bid-data, channel 36": {"value_model": "bid-data", "max_channel": 36},
        "everyone bids, channel 29": {},
    }
    for name, settings in designs.items():
        folder = bench.out / "scratch" / f"audited-{len(rows)}"
        chosen = settings | {"effort": "quick" if bench.quick else "standard"}
        run = bench.measure(worker("evidence_cost", nation, chosen, folder))
        found = bench.measure(["auction", "audit", nation, folder, "--json"])
        bench.measure(["auction", "report", folder])
        sizes = [
            Path(folder, file).stat().st_size / 1e6 for file in ("evidence.json", "report.html")
        ]
        share, unchecked = (
            run.result["seconds"] / run.seconds,
            found.result["unchecked"] / run.result["cost"],
        )
        rows.append(
            [
                name,
                f"{run.seconds:.0f}",
                f"{share:.1%}",
                f"{sizes[0]:.2f}",
                f"{found.seconds:.0f}",
                f"{unchecked:.2%}",
                f"{sizes[1]:.1f}",
            ]
        )
        own = (share <= 0.1, sizes[0] <= 5, found.seconds <= 30, sizes[1] < 5)
        met = [a and b for a, b in zip(met, own, strict=True)]
    header = (
        "Run",
        "Seconds",
        "Of them, on evidence",
        "Evidence MB",
        "Audit's seconds",
        "Cost not checked",
        "Report MB",
    )
    table(f"Evidence and audit on {labelled(nation)}", header, rows)
    aims = (
        "evidence adds at most 10% to the time",
        "and at most 5 MB",
        "the audit takes at most 30 s",
        "the report is under 5 MB",
    )
    for words, held in zip(aims, met, strict=True):
        target(words, held)
