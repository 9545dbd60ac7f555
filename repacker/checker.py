"""What a mechanism sees of a feasibility checker: its question, its result and its limit."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from enum import StrEnum
from types import MappingProxyType
from typing import NamedTuple, Protocol

from repacker.bands import Placement
from repacker.support import arguments
from repacker.support.display import Facts, Summarised
from repacker.support.errors import InputError
from repacker.support.limits import MAX_SECONDS

CHECKERS = ("portfolio", "sat", "greedy")
CHECKER_HELP = (
    "What decides whether stations fit: all our methods, a plain SAT solver, or only a look for a "
    "free channel."
)
# The counted work that each effort stands for.
EFFORTS: Mapping[str, float] = MappingProxyType(
    {"draft": 5_000, "quick": 10_000, "standard": 60_000, "thorough": 5_000_000, "exact": math.inf}
)


class Verdict(StrEnum):
    """A verdict says whether the stations of a check fit.

    Attributes:
        FEASIBLE: They fit. This comes with a verified plan.
        INFEASIBLE: They do not fit. This comes from a proof.
        TIMEOUT: Anything else: the checker found neither a plan nor a proof.
    """

    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    TIMEOUT = "timeout"


class Proof(NamedTuple):
    """A proof holds what someone else needs to show again that a core does not fit.

    Attributes:
        method: The method that proved it.
        stations: The core, hardest station first.
        weights: One for each station for the path LP, or one for each clique for the clique LP.
        cliques: The cliques, each of (station, channel) pairs.
        namers: For a proof by classes, the clique whose stations named them.
    """

    method: str
    stations: tuple[int, ...]
    weights: tuple[int, ...] = ()
    cliques: tuple[tuple[Placement, ...], ...] = ()
    namers: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True, repr=False)
class Result(Summarised):
    """The result of a check is a verdict, with the method that reached it and the work spent.

    Attributes:
        verdict: Whether the stations fit.
        moves: If feasible, the channels of the newcomers and of the stations that move for them.
        method: The name of the method that reached the verdict.
        work: The counted work that was spent.
        core: If infeasible, this may name stations that cannot all be on the air.
        proof: What a built-in checker can give an audit to prove the core again, or else None.
    """

    verdict: Verdict
    moves: Mapping[int, int] = field(default_factory=dict)
    method: str = ""
    work: int = 0
    core: tuple[int, ...] = ()
    proof: Proof | None = field(default=None, compare=False, repr=False)

    def _facts(self) -> Facts:
        facts = {"verdict": self.verdict, "method": self.method or "not named", "work": self.work}
        if self.moves:
            facts["moves"] = len(self.moves)
        if self.core:
            facts["stations in the core"] = len(self.core)
        return facts

    @property
    def feasible(self) -> bool:
        """Whether the verdict is that the stations fit. It is False for a timeout."""
        return self.verdict == Verdict.FEASIBLE


class Checker(Protocol):
    """A checker is whatever can answer an auction's one question. A user's needs only `check`."""

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        """Decide whether the newcomers fit beside the stations of a plan, who may all move.

        Args:
            plan: A lawful plan, as the channel of each station that is on the air.
            newcomers: The stations to be added to it.

        Returns:
            The verdict and, if they fit, the moves that turn the plan into one with them.
        """


class AuctionChecker(ABC):
    """This is a built-in checker. An auction tells it the stake, and asks easy checks in bulk."""

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        """Do as `Checker.check` says, with nothing at stake."""
        return self.check_at_stake(plan, newcomers, 0)

    @abstractmethod
    def check_at_stake(
        self, plan: Mapping[int, int], newcomers: Sequence[int], stake: float
    ) -> Result:
        """Check, knowing how much a "no" matters, from 0 to 1. No bidder's value goes into that."""

    @abstractmethod
    def check_within(
        self, plan: Mapping[int, int], newcomers: Sequence[int], work: float, seconds: float
    ) -> Result:
        """Check with this cutoff in place of the checker's limit, whatever ran out before."""

    @abstractmethod
    def forget_timeouts(self) -> None:
        """Let each check that ran out be tried in full again, and in another way."""

    @abstractmethod
    def with_free_channel(self, plan: Mapping[int, int]) -> Set[int]:
        """Return the stations off the air that have a verified free channel in this plan.

        The result is valid only until the next call.
        """


@dataclass(frozen=True)
class Limit:
    """A limit says when a check gives up: after counted work, after seconds, or at the first.

    With neither, the effort is `standard`. With only a timeout, work is not limited.

    Attributes:
        effort: `draft`, which seeks plans and few proofs, `quick`, `standard`, `thorough`, or
            `exact`, which sets no limit on work.
        timeout: The seconds that a check may take by the clock.

    Raises:
        InputError: For another effort, or a timeout that is not a positive number of at most
            100,000,000 seconds.
    """

    effort: str | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.effort is not None:
            arguments.choice(self.effort, "effort", EFFORTS)
        if self.timeout is not None:
            seconds = float(arguments.real(self.timeout, "timeout"))
            if not 0 < seconds <= MAX_SECONDS:
                raise InputError(f"timeout must be a positive number of seconds, not {seconds}")
            object.__setattr__(self, "timeout", seconds)

    @property
    def work(self) -> float:
        """The counted work that the effort stands for. It is infinite if work is not limited."""
        if self.effort is not None:
            return EFFORTS[self.effort]
        if self.timeout is not None:
            return EFFORTS["exact"]
        return EFFORTS["standard"]
