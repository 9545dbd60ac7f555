"""Sharing the audit's time among the claims that need a SAT solver."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from auction.auditing.cores import Core
from auction.auditing.findings import Findings
from auction.auditing.sat import SatProof, tight_cliques

_PLAIN_UP_TO = 40  # stations; the plain formula is quicker to build, and enough for so few
_WIDEST_ANCHORED = 50  # channels, with whose cube that formula grows
_FIRST_TURNS = 6  # of the solver, before a claim waits for the others; then four times as many


class Undecided(NamedTuple):
    core: Callable[[], Core]
    settle: Callable[[bool], None]  # is told whether the stations cannot coexist


def settle_by_sat(claims: Sequence[Undecided], findings: Findings) -> None:
    """In order, with more work on each pass, until the time is up. One formula at a time."""
    turns, attempt = _FIRST_TURNS, 0
    while claims and findings.seconds_left > 0:
        claims = [claim for claim in claims if not _settled(claim, attempt, turns, findings)]
        turns, attempt = 4 * turns, attempt + 1


def _settled(claim: Undecided, attempt: int, turns: int, findings: Findings) -> bool:
    if findings.seconds_left <= 0:
        return False
    for proof in _formulas(claim, attempt):
        for _ in range(turns):
            if findings.seconds_left <= 0:
                return False
            if (answer := proof.advance()) is not None:
                claim.settle(answer)
                return True
    return False


def _formulas(claim: Undecided, attempt: int) -> Iterator[SatProof]:
    core = claim.core()
    cliques, (size, width) = tight_cliques(core), core.domain.shape
    anchors = [c for c in cliques if core.domain[c].any(axis=0).sum() >= len(c)]
    can_anchor = anchors and width <= _WIDEST_ANCHORED
    if size <= _PLAIN_UP_TO or not can_anchor:
        yield SatProof(core, cliques)
    if can_anchor:
        yield SatProof(core, cliques, anchors[attempt % len(anchors)])
