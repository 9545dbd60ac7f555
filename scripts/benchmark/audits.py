"""What the evidence costs a national run, and what its audit takes and leaves."""

import json
from pathlib import Path
from typing import NamedTuple

from scripts.benchmark.harness import Bench, labelled, target, worker
from scripts.markdown import table

_HEADER = (
    "Run",
    "Seed",
    "Its seconds",
    "Of them, on evidence",
    "Evidence MB",
    "Audit's seconds",
    "Times the run's",
    "Audit's MB",
    "Cost not checked",
    "Conclusion",
    "Report MB",
)


class _Audited(NamedTuple):
    """One run, and its audit straight afterwards."""

    run_seconds: float
    evidence_share: float  # of those seconds
    evidence_megabytes: float
    audit_seconds: float
    audit_megabytes: float
    unchecked_share: float  # of the cost
    conclusion: str
    report_megabytes: float

    def cells(self) -> list[str]:
        return [
            f"{self.run_seconds:.0f}",
            f"{self.evidence_share:.1%}",
            f"{self.evidence_megabytes:.2f}",
            f"{self.audit_seconds:.0f}",
            f"{self.audit_seconds / self.run_seconds:.2f}",
            f"{self.audit_megabytes:.0f}",
            f"{self.unchecked_share:.2%}",
            self.conclusion,
            f"{self.report_megabytes:.1f}",
        ]


def audit(bench: Bench) -> None:
    nation = bench.market("ny-2015") if bench.quick else bench.nation
    effort = {"effort": "quick" if bench.quick else "standard"}
    bid_data = {"value_model": "bid-data", "max_channel": 36}
    real = {"bids": bench.market("records"), "vhf": True, "final_max_channel": 36}
    runs = {("bid-data, channel 36", seed): bid_data for seed in bench.first_seeds(10)}
    runs |= {("real bidders, four stages", seed): real for seed in bench.first_seeds(3)}
    found = {
        (name, seed): _audited(bench, nation, f"{name} {seed}", settings | effort | {"seed": seed})
        for (name, seed), settings in runs.items()
    }
    rows = [[name, str(seed), *each.cells()] for (name, seed), each in found.items()]
    table(f"Evidence and audit on {labelled(nation)}", _HEADER, rows)
    every = found.values()
    target("under 0.1% of the cost is unchecked", all(x.unchecked_share < 0.001 for x in every))
    target(
        "no audit takes longer than its run", all(x.audit_seconds <= x.run_seconds for x in every)
    )
    target("or 1 GB", all(x.audit_megabytes < 1000 for x in every))
    target("evidence adds at most 5% to the time", all(x.evidence_share <= 0.05 for x in every))
    target("and at most 10 MB", all(x.evidence_megabytes <= 10 for x in every))
    target("the report is under 3 MB", all(x.report_megabytes < 3 for x in every))


def _audited(bench: Bench, nation: Path, name: str, settings: dict[str, object]) -> _Audited:
    """Measure a run and its audit together or, when resuming, take both from an earlier time."""
    record = bench.out / f"audited {name}.json"
    if bench.resume and record.exists():
        return _Audited(*json.loads(record.read_text()))
    folder = bench.out / "scratch" / f"audited {name}"
    run = bench.measure(worker("evidence_cost", nation, settings, folder))
    files = ["--bids", settings["bids"]] if "bids" in settings else []
    audit = bench.measure(["auction", "audit", nation, folder, *files, "--json"])
    bench.measure(["auction", "report", folder])
    audited = _Audited(
        run_seconds=run.seconds,
        evidence_share=run.result["seconds"] / run.seconds,
        evidence_megabytes=(folder / "evidence.json").stat().st_size / 1e6,
        audit_seconds=audit.seconds,
        audit_megabytes=audit.megabytes,
        unchecked_share=audit.result["unchecked"] / run.result["cost"],
        conclusion=audit.result["conclusion"],
        report_megabytes=(folder / "report.html").stat().st_size / 1e6,
    )
    record.write_text(json.dumps(audited))
    return audited
