"""The audit of a run, and what it says of the money."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from auction.auditing import totals
from auction.auditing.claims import check_claims
from auction.auditing.findings import Findings
from auction.auditing.prices import PriceAudit
from auction.auditing.stage_rules import check_stages
from auction.auditing.vickrey import VickreyAudit
from auction.outcome import EVIDENCE, SEARCH, Outcome, data_of, read_run
from auction.story.timeline import Timeline
from repacker import Dataset, InputError, arguments
from repacker.files.reading.source import PathLike

DEFAULT_SECONDS = 25.0
_MALFORMED = (KeyError, TypeError, ValueError, IndexError, AttributeError, ArithmeticError)


@dataclass(frozen=True)
class Audit:
    """The faults found, what was left unchecked, and the run's cost in three parts, in dollars."""

    faults: tuple[str, ...]
    left: tuple[str, ...]
    proved: int
    on_timeouts: int
    unchecked: int

    @property
    def passed(self) -> bool:
        return not self.faults


def audit(
    data: Dataset | PathLike, run: Outcome | PathLike, *, time_limit: float = DEFAULT_SECONDS
) -> Audit:
    """Check a run against its data and the rules, and prove each "infeasible" again.

    `time_limit` is the seconds for the proofs that need a solver. Returns an `Audit`. Raises
    `InputError` only for files that cannot be read.
    """
    if not 0 < arguments.real(time_limit, "time_limit") <= 1e8:
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit}")
    findings = Findings(time.monotonic() + time_limit)
    run = run if isinstance(run, Outcome) else read_run(arguments.path_argument(run))
    data = data_of(run, data)
    _guarded(findings, "the folder", lambda: _check(run, data, findings))
    winners = [row for row in run.rows["stations"] if row["outcome"] == "winner"]
    paid = {row["facility_id"]: row["payment"] or 0 for row in winners}
    doubtful = {row["facility_id"] for row in winners if row["reason"] in ("timeout", "unproved")}
    try:
        doubtful |= run.timeout_payments.keys()
    except _MALFORMED:  # which the check of the sums has reported
        findings.proved.clear()
    sound = findings.proved & paid.keys() - doubtful - findings.accused
    proved, on_timeouts = (sum(paid[s] for s in own) for own in (sound, doubtful))
    unchecked = sum(paid.values()) - proved - on_timeouts
    return Audit(tuple(findings.faults), tuple(findings.left), proved, on_timeouts, unchecked)


def _check(run: Outcome, data: Dataset, findings: Findings) -> None:
    if not totals.same_data(run, data, findings):
        return
    timeline, constraints = Timeline(run), data.constraints
    checks: list[tuple[str, Callable[[], None]]] = [
        ("stations.csv", lambda: totals.check_market(run, data, findings)),
        (f"stations.csv or {EVIDENCE}", lambda: totals.check_plan(run, timeline, data, findings)),
        ("summary.json", lambda: totals.check_sums(run, findings)),
        ("stages.csv", lambda: check_stages(run, findings)),
    ]
    if run.summary["mechanism"] == "vcg":
        checks.append((SEARCH, lambda: VickreyAudit(run, constraints, findings).check()))
    else:
        checks.append(("paths.csv", lambda: PriceAudit(run, findings).check()))
        checks.append((EVIDENCE, lambda: check_claims(run, timeline, constraints, findings)))
    if run.evidence is None and run.summary["format_version"] > 1:
        findings.fault(EVIDENCE, "is missing")
    for file, check in checks:
        _guarded(findings, file, check)


def _guarded(findings: Findings, file: str, check: Callable[[], None]) -> None:
    """A forged file may hold anything, and what no run can write is a fault."""
    try:
        check()
    except _MALFORMED as error:
        findings.fault(file, f"holds what no run writes: {type(error).__name__}: {error}")
