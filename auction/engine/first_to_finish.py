"""Processing a round's bids in the order in which their checks finish. For one band only.

A round is a series of passes. In each, every station that waits is checked up to a cutoff. The
checks count as running side by side, so a pass costs the round what its slowest check took or, if
a station exits, what that station's check took.
"""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from auction.engine.offers import OfferRule
from auction.engine.processing import apply_bid
from auction.engine.state import Participant, State, Status
from repacker import Limit, Result, Verdict

# Both are in the unit of `Cutoffs`, which is the limit of an ordinary check.
_FIRST_CUTOFF = 1 / 16  # most checks that ever finish do so by then
_ROUND_BUDGET = 16  # so that the last cutoff is several times the limit of an ordinary check


class Cutoffs(NamedTuple):
    """The unit in which cutoffs are counted, and a round's budget. Any part may be infinite."""

    work: float  # the counted work in one unit
    seconds: float  # the seconds in one unit
    budget: float = _ROUND_BUDGET  # the units that a round may spend

    @classmethod
    def of(cls, limit: Limit) -> "Cutoffs":
        """Take a check's limit as the unit. With no limit, it is standard work and no budget."""
        if limit.timeout is None and limit.work == math.inf:
            return cls(work=Limit().work, seconds=math.inf, budget=math.inf)
        return cls(work=limit.work, seconds=limit.timeout or math.inf)


class _TimedCheck(NamedTuple):
    """One station's check in one pass."""

    participant: Participant
    result: Result
    duration: float  # in the unit of `Cutoffs`


class _Pass(NamedTuple):
    """What came of one pass."""

    processed: set[Participant]  # those who froze or bid
    had_exit: bool
    duration: float  # what it costs the round, in the unit of `Cutoffs`


def process_first_to_finish(
    state: State, offer_rule: OfferRule, queue: Sequence[Participant], cutoffs: Cutoffs
) -> None:
    """Process the queue in passes, until every station in it has bid or been turned away.

    After an exit, the next pass has the same cutoff. Otherwise the cutoff doubles, and when it
    cannot, the stations whose checks are unfinished are turned away.
    """
    waiting = list(queue)
    cutoff = _FIRST_CUTOFF
    budget_left = cutoffs.budget
    while waiting := _process_free_channels(state, offer_rule, waiting):
        checks = [_timed_check(state, participant, cutoff, cutoffs) for participant in waiting]
        checks.sort(key=lambda check: check.duration)
        processed, had_exit, duration = _process_pass(state, offer_rule, checks)
        waiting = [participant for participant in waiting if participant not in processed]
        budget_left -= duration
        if had_exit:
            continue
        unfinished = [check for check in checks if check.participant not in processed]
        cutoff *= 2
        if cutoff > budget_left or not _more_work_could_decide(state, unfinished):
            for check in unfinished:
                state.turn_away(check.participant, check.result)
            return


def _process_free_channels(
    state: State, offer_rule: OfferRule, queue: Sequence[Participant]
) -> list[Participant]:
    """Apply the bids of the stations that have a free channel, and return the other stations.

    A check that finds a free channel finishes at once, so these go first, in the queue's order.
    """
    others = []
    for participant in queue:
        if participant.station in state.airwaves.with_free_channel(participant.home):
            apply_bid(state, offer_rule, participant, state.check_at_home(participant))
        else:
            others.append(participant)
    return others


def _timed_check(
    state: State, participant: Participant, cutoff: float, unit: Cutoffs
) -> _TimedCheck:
    """Check the station up to the cutoff. It is timed by its work, if work is what is limited."""
    started = time.perf_counter()
    result = state.airwaves.ask_within(
        participant.station, participant.home, cutoff * unit.work, cutoff * unit.seconds
    )
    if unit.work == math.inf:
        duration = (time.perf_counter() - started) / unit.seconds
        state.durations.append(duration)
    else:
        duration = result.work / unit.work
    return _TimedCheck(participant, result, duration)


def _process_pass(state: State, offer_rule: OfferRule, checks: Sequence[_TimedCheck]) -> _Pass:
    """Freeze those proved not to fit, and then take the bids of those who fit, until one exits.

    The checks come quickest first. An exit changes the plan, which voids the checks after it.
    """
    processed = set()
    for check in checks:
        if check.result.verdict is Verdict.INFEASIBLE:
            state.freeze(check.participant, check.result)
            processed.add(check.participant)
    for check in checks:
        if check.result.feasible:
            apply_bid(state, offer_rule, check.participant, check.result)
            processed.add(check.participant)
            if check.participant.status is not Status.BIDDING:
                return _Pass(processed, had_exit=True, duration=check.duration)
    slowest = checks[-1]
    return _Pass(processed, had_exit=False, duration=slowest.duration)


def _more_work_could_decide(state: State, unfinished: Sequence[_TimedCheck]) -> bool:
    """Say whether a higher cutoff could help, which it cannot if a check gave up without work."""
    all_worked = all(check.result.work for check in unfinished)
    return all_worked and state.airwaves.takes_cutoffs
