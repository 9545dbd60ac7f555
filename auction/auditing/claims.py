"""Proving every "infeasible" of a clock auction again, from its evidence."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from auction.auditing.cores import Core
from auction.auditing.findings import Findings
from auction.auditing.undecided import Undecided, settle_by_sat
from auction.outcome import EVIDENCE, Outcome
from auction.story.blockers import band_named, open_channels
from auction.story.timeline import FROZEN, Moment, Timeline
from repacker import Constraints, Verdict

_MOST_STATIONS = 200  # of a core. Of a larger one, only the station's neighbours are tried
_LARGEST_WEIGHT = 2**32  # so that sums stay exact in 64 bits


def check_claims(
    run: Outcome, timeline: Timeline, constraints: Constraints, findings: Findings
) -> None:
    _check_timeouts(run, findings)
    if run.evidence is None and run.summary["format_version"] == 1:
        findings.left.append("format 1 keeps no evidence, so no 'infeasible' was proved again")
        return
    proofs = (run.evidence or {}).get("proofs", [])
    _check_coverage(run, timeline, findings)
    undecided = []
    for proof in sorted(proofs, key=lambda proof: -_at_stake(proof, timeline)):
        claim = _Claim(proof, timeline, constraints, findings)
        if claim.was_on_air() and not claim.settled_by_arithmetic():
            undecided.append(Undecided(claim.core, claim.settle))
    settled = findings.settled
    settle_by_sat(undecided, findings)
    if still_open := len(undecided) - (findings.settled - settled):
        findings.left.append(
            f"{still_open:,} of {len(proofs):,} proofs were not repeated within the limit"
        )


def _at_stake(proof: Mapping[str, Any], timeline: Timeline) -> int:
    final = timeline.last_proof(proof["station"]) is proof
    return int(timeline.stations[proof["station"]]["payment"]) * final


def _check_timeouts(run: Outcome, findings: Findings) -> None:
    """A refusal must be the answer to a check that the run recorded."""
    asked = {(c["facility_id"], c["stage"], c["verdict"]) for c in run.rows["checks"]}
    custom = run.summary["settings"]["checker"] == "custom"
    for at, step in enumerate(() if custom else run.rows["paths"]):
        station, reason = step["facility_id"], step["reason"]
        if reason in tuple(Verdict) and (station, step["stage"], reason) not in asked:
            findings.fault("paths.csv", f"has no check with the verdict {reason}", station, at)


def _check_coverage(run: Outcome, timeline: Timeline, findings: Findings) -> None:
    """Each claim needs a proof for its moment, and each winner one for the last stage."""
    given = {
        (p["station"], p["stage"], p["after"]) for own in timeline.proofs.values() for p in own
    }
    lacking = {
        step["facility_id"]
        for at, step in enumerate(timeline.steps)
        if step["reason"] == Verdict.INFEASIBLE
        and (step["facility_id"], step["stage"], at) not in given
    }
    for station, row in timeline.stations.items():
        if (
            row["reason"] == Verdict.INFEASIBLE
            and row["outcome"] == "winner"
            and not timeline.last_proof(station)
        ):
            lacking.add(station)
    if lacking and run.summary["settings"]["checker"] == "custom":
        findings.left.append(f"a custom checker gave no evidence for {len(lacking):,} stations")
        return
    for station in sorted(lacking):
        findings.fault(EVIDENCE, "is called infeasible with no evidence", station)


class _Claim:
    def __init__(
        self,
        proof: Mapping[str, Any],
        timeline: Timeline,
        constraints: Constraints,
        findings: Findings,
    ) -> None:
        self.proof, self.timeline, self.constraints = proof, timeline, constraints
        self.station, self.moment = proof["station"], Moment(proof["stage"], proof["after"])
        self.band = timeline.stations[self.station]["home_band"]
        self.findings, self.fault = (
            findings,
            partial(findings.fault, EVIDENCE, station=self.station),
        )
        self.stations = list(dict.fromkeys([*proof["stations"], self.station]))
        self.whole = len(self.stations) <= _MOST_STATIONS

    def was_on_air(self) -> bool:
        timeline, moment = self.timeline, self.moment
        own = timeline.steps[moment.after] if 0 <= moment.after < len(timeline.steps) else None
        if not own or (own["facility_id"], own["stage"]) != (self.station, moment.stage):
            own = self._standing_claim()
        if own is None or own["reason"] != Verdict.INFEASIBLE:
            self.fault("has evidence that matches no claim in paths.csv")
            return False
        for other in self.stations:
            if other != self.station and not timeline.is_on_air(
                other, self.band, moment, for_good=own["status"] == FROZEN
            ):
                self.fault(
                    f"has evidence that names station {other}, which was not on the air then"
                )
                return False
        return True

    def _standing_claim(self) -> Mapping[str, Any] | None:
        """A freeze of an earlier stage is proved again as a later one opens, with no new step."""
        steps, moment = self.timeline.steps, self.moment
        at = self.timeline.last_place(self.station, moment)
        if at is None or moment.after > len(steps) or steps[at]["stage"] >= moment.stage:
            return None
        before = steps[moment.after - 1]
        return steps[at] if (before["stage"], before["round"]) <= (moment.stage, 0) else None

    def core(self) -> Core:
        stations, top = self.stations, self.timeline.max_channel(self.moment.stage)
        if not self.whole:
            near = set(self.constraints.neighbours(self.station))
            stations = [self.station, *(s for s in stations if s in near)][:_MOST_STATIONS]
        rows, band = self.timeline.stations, band_named(self.band)
        return Core(self.constraints, {s: open_channels(rows[s], band, top) for s in stations})

    def settled_by_arithmetic(self) -> bool:
        method, weights = self.proof["method"], self.proof.get("weights", [])
        if not self.whole or method not in ("clique", "path lp", "subsets", "clique lp"):
            return False
        core, holds = self.core(), None
        if not all(type(weight) is int and 0 <= weight <= _LARGEST_WEIGHT for weight in weights):
            holds = False
        elif method == "clique":
            holds = core.most_by_counting() < len(self.stations)
        elif method == "subsets":
            holds = core.refuted_by_subsets()
        elif method == "clique lp":
            cliques = self.proof.get("cliques", [])
            named = all(s in self.stations for clique in cliques for s, _ in clique)
            holds = (
                named and len(cliques) == len(weights) and core.refuted_by_cliques(cliques, weights)
            )
        elif len(weights) != len(self.stations):
            holds = False
        elif (most := core.most_by_weights(weights)) is not None:
            holds = most < sum(weights)
        if holds is False:
            self.fault(f"has evidence by {method} that proves nothing")
        elif holds:
            self.settle(True)
        return holds is not None

    def settle(self, refuted: bool) -> None:
        self.findings.settled += refuted or self.whole
        if not refuted and self.whole:
            self.fault("has evidence whose stations can all be on the air together")
        elif refuted and self.timeline.last_proof(self.station) is self.proof:
            self.findings.proved.add(self.station)
