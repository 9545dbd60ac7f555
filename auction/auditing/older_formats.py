"""All that the audit knows of older folders: what each format lacks, and release 1's rules."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence

from auction.auditing.claimed_run import ClaimedRun, FolderPart, LoggedCheck
from auction.auditing.findings import Findings
from auction.auditing.replay.one_stage import Rounds
from auction.auditing.replay.statuses import BIDDING, WAITING, BiddingStation
from auction.auditing.replay.who_bids import VOLUME_FACTORS
from auction.results.columns import CheckRow, PathRow, Tables
from auction.results.evidence import ProofEntry
from auction.results.outcome import Outcome, known_evidence
from auction.results.summary import Summary
from repacker import Dataset
from repacker.files.stations import has_volumes

_FIRST_FORMAT_WITH: Mapping[FolderPart, int] = {
    "evidence": 2,
    "plans": 3,
    "station facts": 3,  # the areas, cities, populations and owners
    "truthful run": 3,
    "all timeouts": 3,  # an earlier summary may count too few payments as resting on one
    "stage timeouts": 4,
    "real winners here": 4,
    "value bounds": 4,
    "frozen by": 4,
    "ledger": 4,
}


def claimed_run(run: Outcome) -> ClaimedRun:
    """Put a run of any format in the form that the audit reads."""
    version = run.summary["format_version"]
    lacks = [part for part, first in _FIRST_FORMAT_WITH.items() if version < first]
    evidence = known_evidence(run)
    if "checks" not in evidence:
        checks = _failed_checks(run.rows, evidence["proofs"], is_of_release_1(run.summary))
        return ClaimedRun(run.summary, run.rows, evidence, run.search, checks, lacks)
    checks = []
    for row, entry in zip(run.rows["checks"], evidence["checks"], strict=True):
        proof = evidence["proofs"][entry["proof"]] if "proof" in entry else None
        without_visitors = "without_visitors" in entry
        checks.append(
            LoggedCheck(row, entry["after"], without_visitors, entry.get("moves", ()), proof)
        )
    return ClaimedRun(run.summary, run.rows, evidence, run.search, checks, lacks)


def is_of_release_1(summary: Summary) -> bool:
    version = summary["versions"].get("repacker", "")
    return summary["format_version"] == 1 and version.startswith("0.1.")


def obstacle_in_format(run: ClaimedRun) -> str | None:
    """Say what keeps an older clock auction from being replayed, if anything does."""
    settings = run.summary["settings"]
    if is_of_release_1(run.summary):
        is_one_whole_stage = len(run.rows["stages"]) == 1 and not settings["early_stopping"]
        is_scored_as_now = settings["scoring"] in VOLUME_FACTORS or (
            settings["clock"] == "continuous" and settings["scoring"] != "virtual-cost"
        )
        if settings["vhf"] or not is_one_whole_stage or not is_scored_as_now:
            return "version 0.1 had other rules"
    if not run.has("evidence") and run.summary["cancelled"]:
        return "its format does not say who was impairing in an auction that was canceled"
    if not run.has("plans") and (settings["vhf"] or settings["bid_processing"] != "fcc"):
        return "its format lacks the plans on which VHF prices and first to finish depend"
    return None


def has_other_volumes(run: ClaimedRun, data: Dataset, findings: Findings) -> bool:
    """Say whether the run's volumes rest on interference counts, which release 1 took otherwise."""
    settings = run.summary["settings"]
    are_given = has_volumes(data.stations) or settings["volumes"]
    uses_counts = settings["scoring"] == "interference" or not are_given
    if is_of_release_1(run.summary) and uses_counts:
        findings.left.append("version 0.1 computed volumes otherwise, so they are the folder's")
        return True
    return False


class RoundsOfRelease1(Rounds):
    """Release 1 checked a station only in its turn, and froze it when the round ended."""

    def process(self, queue: list[BiddingStation]) -> None:
        refused = []
        for bidder in queue:
            if self.ask(bidder).fits:
                self.take_bid(bidder)
            else:
                refused.append(bidder)
        self.review(refused)

    def settle(self) -> None:
        self.state.tally()


def _failed_checks(
    tables: Tables, proofs: Sequence[ProofEntry], only_checks_in_turn: bool
) -> list[LoggedCheck]:
    """Work out when each failed UHF check came, for a folder that does not record that.

    Older folders log a failed check once, and it holds until the end of that stage or round. Most
    changed a station's status, so `paths.csv` gives their moment. A station that is not bidding is
    checked only once in a round, so its check is dated to the start of the round.
    """
    proof_at = {(proof["station"], proof["stage"], proof["after"]): proof for proof in proofs}
    first_proof = {(proof["station"], proof["stage"]): proof for proof in reversed(proofs)}
    failed = []
    paths: dict[int, list[PathRow]] = defaultdict(list)
    for place, step in enumerate(tables["paths"]):
        station = step["facility_id"]
        was_waiting = paths[station] and paths[station][-1]["status"] == WAITING
        paths[station].append(step)
        if step["reason"] not in ("infeasible", "timeout"):
            continue
        row = CheckRow(
            stage=step["stage"],
            round=step["round"],
            facility_id=station,
            band="uhf",
            verdict="timeout" if step["reason"] == "timeout" else "infeasible",
            method=None,
            work=0,
        )
        after = 0 if was_waiting or only_checks_in_turn else place
        failed.append(LoggedCheck(row, after, proof=proof_at.get((station, step["stage"], place))))
    in_paths = {_when_and_who(check.row) for check in failed}
    for row in tables["checks"]:
        if row["verdict"] == "feasible" or _when_and_who(row) in in_paths:
            continue
        # If the station was still bidding, its stage was abandoned before the check had any effect.
        if not _is_bidding(paths[row["facility_id"]], row):
            proof = first_proof.get((row["facility_id"], row["stage"]))
            failed.append(LoggedCheck(row, after=0, proof=proof))
    return failed


def _when_and_who(row: CheckRow | PathRow) -> tuple[int, int, int]:
    return (row["stage"], row["round"], row["facility_id"])


def _is_bidding(path: Sequence[PathRow], check: CheckRow) -> bool:
    """Whether the station with this path was bidding when the round of the check ended."""
    steps_by_then = bisect_right(path, _when_and_who(check), key=_when_and_who)
    return steps_by_then > 0 and path[steps_by_then - 1]["status"] == BIDDING
