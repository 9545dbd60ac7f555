"""Taking a scoring rule from a user: whether it is one, and what clock it runs on."""

from collections.abc import Collection, Iterable, Mapping
from typing import cast

from auction.rules.base_clock import BaseClock
from auction.rules.paper_scoring import CliqueByClique, VirtualCost, readings_in_turns
from auction.rules.scoring import Score, Scoring, Weighted
from repacker import InputError
from repacker.support import arguments
from repacker.support.errors import counted

HOOKS = ("on_stage", "on_exit", "on_freeze")  # by which a rule follows the auction


def has_own(scoring: object, method: str, built_in: type[Scoring] = Scoring) -> bool:
    """Say whether a rule has this method, and not just as it is in a built-in class."""
    if not hasattr(scoring, method):
        return False
    return getattr(getattr(scoring, method), "__func__", None) is not getattr(built_in, method)


def follows_auction(scoring: object) -> bool:
    """Say whether a rule wants to hear of stages, exits or freezes."""
    return any(has_own(scoring, hook) for hook in HOOKS)


def has_own_schedule(scoring: object) -> bool:
    """Say whether a rule lists its own readings, and so does not follow the base clock."""
    return has_own(scoring, "schedule") and has_own(scoring, "schedule", CliqueByClique)


def schedule_under(clock: BaseClock, scoring: Scoring) -> Iterable[Score]:
    """Give a rule's readings, with this clock in place of the FCC's."""
    if has_own_schedule(scoring):
        return scoring.schedule()
    if isinstance(scoring, CliqueByClique):
        return readings_in_turns(clock, scoring.channels)
    return clock.readings()


def checked_schedule(schedule: object) -> list[Score]:
    """A clock's readings as a list. Raises `InputError` unless they fall and stay at 0 or above."""
    given = arguments.listed(schedule, "schedule")
    readings = [arguments.real(reading, "a score") for reading in given]
    if readings != sorted(readings, reverse=True) or min(readings, default=0) < 0:
        raise InputError("a schedule must fall, and not below 0")
    return readings


def checked_scoring(scoring: object, bidders: Collection[int]) -> Scoring:
    """Refuse what is no scoring rule, or has a table that misses the bidders."""
    if not hasattr(scoring, "score"):
        raise arguments.refused(scoring, "scoring", "a Scoring")
    if missing := _missing_bidders(scoring, bidders):
        raise InputError(f"the scoring rule does not list {counted(missing, 'bidder')}")
    return cast(Scoring, scoring)


def _missing_bidders(scoring: object, bidders: Collection[int]) -> list[int]:
    """The bidders that a built-in rule's table ought to list, and does not.

    Every bidder needs a clique. Weights and sizes may leave some out, but a table that lists none
    of them is a mistake, as when its ids are text.
    """
    if isinstance(scoring, CliqueByClique):
        return [bidder for bidder in bidders if bidder not in scoring.clique]
    table = weights_in(scoring)
    if table and table.keys().isdisjoint(bidders):
        return list(bidders)
    return []


def weights_in(scoring: object) -> Mapping[int, float]:
    """A built-in rule's weights or sizes, by bidder. Any other rule has none."""
    if isinstance(scoring, Weighted):
        return scoring.weights
    if isinstance(scoring, VirtualCost):
        return scoring.sizes
    return {}
