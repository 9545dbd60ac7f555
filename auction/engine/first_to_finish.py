"""Processing a round's bids in the order in which their checks finish. For one band only."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from auction.engine.offers import OfferRule
from auction.engine.processing import apply_bid
from auction.engine.state import Participant, State, Status
from repacker import Limit, Result, Verdict

_FIRST_SHARE = 1 / 16  # of the limit; most checks that ever finish do so by then
_ROUND_SHARES = 16  # so that the last cutoff is several times the limit of an ordinary check


class Cutoffs(NamedTuple):
    """The unit in which cutoffs and a round's budget are counted. Either part may be infinite."""

    work: float
    seconds: float
    budget: float = _ROUND_SHARES

    @classmethod
    def of(cls, limit: Limit) -> "Cutoffs":
        if limit.timeout is None and limit.work == math.inf:
            return cls(Limit().work, math.inf, math.inf)
        return cls(limit.work, limit.timeout or math.inf)


class _Answer(NamedTuple):
    took: float  # in the cutoffs' unit
    p: Participant
    result: Result


def process_first_to_finish(
    state: State, offer_rule: OfferRule, queue: Sequence[Participant], cutoffs: Cutoffs
) -> None:
    """The checks count as running side by side, so a pass costs the round what its slowest took."""
    waiting, cutoff, left = list(queue), _FIRST_SHARE, cutoffs.budget
    while waiting := _after_free_channels(state, offer_rule, waiting):
        answers = sorted((_ask(state, p, cutoff, cutoffs) for p in waiting), key=lambda a: a.took)
        done, spent = set[Participant](), answers[-1].took
        for answer in (a for a in answers if a.result.verdict is Verdict.INFEASIBLE):
            state.freeze(answer.p, answer.result)
            done.add(answer.p)
        exited = False
        for answer in (a for a in answers if a.result.feasible):
            apply_bid(state, offer_rule, answer.p, answer.result)
            done.add(answer.p)
            if exited := answer.p.status is not Status.BIDDING:  # which voids the other answers
                spent = answer.took
                break
        waiting, left = [p for p in waiting if p not in done], left - spent
        busy = all(a.result.work or a.p in done for a in answers)  # so more work could decide it
        can_grow = 2 * cutoff <= left and busy and state.airwaves.takes_cutoffs
        if not exited and not can_grow:
            for answer in (a for a in answers if a.p not in done):
                state.turn_away(answer.p, answer.result)
            return
        cutoff *= 1 if exited else 2


def _after_free_channels(
    state: State, offer_rule: OfferRule, queue: Sequence[Participant]
) -> list[Participant]:
    """Those with a free channel finish at once, so they go first, in the queue's order."""
    slower = []
    for p in queue:
        if state.airwaves.has_free_channel(p.station, p.home):
            apply_bid(state, offer_rule, p, state.fits(p))
        else:
            slower.append(p)
    return slower


def _ask(state: State, p: Participant, cutoff: float, unit: Cutoffs) -> _Answer:
    started = time.perf_counter()
    result = state.airwaves.ask_within(p.station, p.home, cutoff * unit.work, cutoff * unit.seconds)
    if unit.work == math.inf:
        return _Answer((time.perf_counter() - started) / unit.seconds, p, result)
    return _Answer(result.work / unit.work, p, result)
