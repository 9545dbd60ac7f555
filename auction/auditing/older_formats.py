"""What the audit must know of older folders, whose evidence is partial."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence

from auction.auditing.claimed_run import ClaimedRun, Row

_NOES = ("infeasible", "timeout")


def is_of_release_1(run: ClaimedRun) -> bool:
    """Whether version 0.1 made the run. It checked stations at other moments than later ones."""
    version = run.summary.get("versions", {}).get("repacker", "")
    return bool(run.format == 1 and version.startswith("0.1."))


def dated_checks(run: ClaimedRun) -> list[Row]:
    """The rows of `checks.csv`, each with its moment, `after`, and any `moves` or `proof`.

    An older format has no moments. For a run in UHF alone, those of its noes can be worked out.
    """
    evidence = run.evidence or {}
    proofs = evidence.get("proofs", [])
    if "checks" not in evidence:
        return _dated_refusals(run, proofs)
    checks: list[Row] = []
    for row, entry in zip(run.rows["checks"], evidence["checks"], strict=True):
        proof = proofs[entry["proof"]] if "proof" in entry else None
        checks.append({**entry, **row, "proof": proof})
    return checks


def _dated_refusals(run: ClaimedRun, proofs: Sequence[Row]) -> list[Row]:
    """Date the failed UHF checks of an older folder, which logs each once for a stage or a round.

    Most changed a status, and have their moment in `paths.csv`. A station that is not bidding is
    asked only once in a round, so its no can be dated to the start.
    """
    proof_at = {(proof["station"], proof["stage"], proof["after"]): proof for proof in proofs}
    first_proof = {(proof["station"], proof["stage"]): proof for proof in reversed(proofs)}
    refusals: list[Row] = []
    paths: dict[int, list[Row]] = defaultdict(list)
    for place, step in enumerate(run.rows["paths"]):
        station = step["facility_id"]
        was_waiting = paths[station] and paths[station][-1]["status"] == "currently_infeasible"
        paths[station].append(step)
        if step["reason"] in _NOES:
            after = 0 if was_waiting or is_of_release_1(run) else place
            proof = proof_at.get((station, step["stage"], place))
            answer = {"band": "uhf", "verdict": step["reason"], "work": 0}
            refusals.append({**step, **answer, "after": after, "proof": proof})
    has_a_step = {_question(refusal) for refusal in refusals}
    for check in run.rows["checks"]:
        is_silent_no = check["verdict"] in _NOES and _question(check) not in has_a_step
        # One for a bidding station came as its stage was abandoned, and changed nothing.
        if is_silent_no and not _is_bidding(paths[check["facility_id"]], check):
            proof = first_proof.get((check["facility_id"], check["stage"]))
            refusals.append({**check, "after": 0, "proof": proof})
    return refusals


def _question(row: Row) -> tuple[int, int, int]:
    return (row["stage"], row["round"], row["facility_id"])


def _is_bidding(path: Sequence[Row], check: Row) -> bool:
    """Whether the station with this path was bidding when the round of the check ended."""
    steps_by_then = bisect_right(path, _question(check), key=_question)
    return steps_by_then > 0 and path[steps_by_then - 1]["status"] == "bidding"
