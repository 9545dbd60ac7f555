"""Whether a run's files agree on which stations, stages and checks there are.

Code that reads a run looks one file's ids up in another. This says nothing of the auction's rules.
"""

from collections.abc import Iterator, Set
from typing import NamedTuple

from auction.results.columns import AnyTables, Tables
from auction.results.evidence import Evidence
from auction.results.folder_files import EVIDENCE, SEARCH
from auction.results.outcome import Outcome, truthful_run
from auction.results.summary import LedgerTotals, RaisedClockFigures, Summary, VcgFigures

_GROUPS = (  # a summary has all the keys of a group, or none
    tuple(VcgFigures.__annotations__),
    tuple(RaisedClockFigures.__annotations__),
    tuple(LedgerTotals.__annotations__),
    ("moved_stations", "moved_population"),
    ("truthful_impairing", "truthful_timeout_payments"),
)


class Mismatch(NamedTuple):
    """A place in a run folder that does not fit the rest of it."""

    file: str
    cause: str
    line: int | None = None


def mismatches(run: Outcome) -> Iterator[Mismatch]:
    """Yield each mismatch in a run whose files are each of the right type."""
    yield from mismatches_in_totals(run)
    yield from _in_stations(run)
    stations = {row["facility_id"] for row in run.rows["stations"]}
    stages = range(1, len(run.rows["stages"]) + 1)
    tables: AnyTables = run.rows
    for table in ("paths", "checks", "rounds", "stage_areas"):
        for line, row in enumerate(tables[table], 2):
            if "facility_id" in row and row["facility_id"] not in stations:
                cause = f"station {row['facility_id']} has no row, but is in {table}.csv:{line}"
                yield Mismatch("stations.csv", cause)
            if row["stage"] not in stages:
                yield Mismatch(f"{table}.csv", f"stages.csv has no stage {row['stage']}", line)
    if run.evidence is not None:
        for cause in _in_evidence(run.evidence, run.rows, stations):
            yield Mismatch(EVIDENCE, cause)
    if truthful := truthful_run(run):
        for file, cause, _ in mismatches(truthful):
            yield Mismatch(EVIDENCE, f"in the truthful run's {file}, {cause}")
    for part in run.search["parts"] if run.search else ():
        if any(len(plan) != len(part["stations"]) for plan in part["plans"]):
            yield Mismatch(SEARCH, "a plan does not have a channel for each station of its part")


def mismatches_in_totals(run: Outcome) -> Iterator[Mismatch]:
    """Yield those in the summary and the stages, on which a study's tables rest."""
    yield from _in_summary(run.summary)
    yield from _in_stages(run)


def _in_summary(summary: Summary) -> Iterator[Mismatch]:
    """Yield a mismatch for each key that the summary's other keys call for."""
    if summary["mechanism"] == "vcg" and "optimal" not in summary:
        yield Mismatch("summary.json", "lacks optimal, which VCG calls for")
    if summary["settings"]["impairment_cost"] and "full_cost" not in summary:
        yield Mismatch("summary.json", "has a price for impairment, but lacks full_cost")
    if "moved_bound" in summary and "moved_stations" not in summary:
        yield Mismatch("summary.json", "has moved_bound, but lacks moved_stations")
    for group in _GROUPS:
        present = [key for key in group if key in summary]
        missing = [key for key in group if key not in summary]
        if present and missing:
            yield Mismatch("summary.json", f"has {present[0]}, but lacks {missing[0]}")


def _in_stations(run: Outcome) -> Iterator[Mismatch]:
    if not run.rows["stations"]:
        yield Mismatch("stations.csv", "has no rows")
    areas = {row["area"] for row in run.rows["areas"]}
    seen = set()
    for line, row in enumerate(run.rows["stations"], 2):
        station = row["facility_id"]
        if station in seen:
            yield Mismatch("stations.csv", f"station {station} has a second row", line)
        seen.add(station)
        if row["area"] not in areas:
            yield Mismatch("stations.csv", f"areas.csv lacks the area of station {station}", line)
        if row["reason"] == "unproved" and None in (row["payment_low"], row["payment_high"]):
            yield Mismatch("stations.csv", f"station {station} has no bounds on its price", line)


def _in_stages(run: Outcome) -> Iterator[Mismatch]:
    if not run.rows["stages"]:
        yield Mismatch("stages.csv", "has no rows")
    for number, row in enumerate(run.rows["stages"], 1):
        if row["stage"] != number:
            yield Mismatch("stages.csv", f"stage {row['stage']} is out of order", number + 1)
        account = (row["fixed_costs"], row["to_cover"], row["shortfall"])
        if row["revenue"] is not None and None in account:
            yield Mismatch("stages.csv", "has a revenue, but not what it must cover", number + 1)


def _in_evidence(evidence: Evidence, tables: Tables, stations: Set[int]) -> Iterator[str]:
    """Yield the cause of each mismatch between the evidence and the tables."""
    stage_count = len(tables["stages"])
    if len(evidence["impairing"]) != stage_count:
        yield "its impairing stations are not listed for each row of stages.csv"
    by_stage: AnyTables = evidence
    for key in ("cuts", "reserves", "first_revenues"):
        if key in by_stage and len(by_stage[key]) != stage_count:
            yield f"its {key} are not listed for each row of stages.csv"
    checks = evidence.get("checks", [])
    if "checks" in evidence and len(checks) != len(tables["checks"]):
        yield "its checks are not those of checks.csv"
    if any(check.get("proof", -1) >= len(evidence["proofs"]) for check in checks):
        yield "a check names a proof that is not listed"
    all_moves = [*evidence.get("plans", []), *(check.get("moves", []) for check in checks)]
    if any(len(moves) % 2 for moves in all_moves):
        yield "some moves do not have a channel for each station"
    named = set[int]().union(*evidence["impairing"])
    for proof in evidence["proofs"]:
        named.update(proof["stations"])
    for by_channel in evidence.get("blockers", {}).values():
        named.update(*by_channel.values())
    for station in sorted(named - stations):
        yield f"station {station} has no row in stations.csv"
