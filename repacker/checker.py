"""What a mechanism sees of a feasibility checker."""

import math
from abc import ABC, abstractmethod
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from types import MappingProxyType
from typing import NamedTuple, Protocol

from repacker import arguments
from repacker.errors import InputError

CHECKERS = ("portfolio", "sat", "greedy")
EFFORTS: Mapping[str, float] = MappingProxyType(
    {"quick": 10_000, "standard": 60_000, "thorough": 5_000_000, "exact": math.inf}
)


class Verdict(StrEnum):
    """The answer to a check."""

    FEASIBLE = "feasible"  # comes with a verified plan
    INFEASIBLE = "infeasible"  # comes from a proof
    TIMEOUT = "timeout"  # anything else


class Proof(NamedTuple):
    """What someone else needs to prove a core again. The stations come hardest first."""

    method: str
    stations: tuple[int, ...]
    weights: tuple[int, ...] = ()  # one a station for the path LP, one a clique for the clique LP
    cliques: tuple[tuple[tuple[int, int], ...], ...] = ()  # each of (station, channel) pairs


@dataclass(frozen=True, slots=True)
class Result:
    """A verdict, the method that reached it and the work spent.

    If feasible, `moves` holds the channels of the newcomers and of the stations that move for
    them. If infeasible, `core` may name stations that cannot all be on the air.
    """

    verdict: Verdict
    moves: Mapping[int, int] = field(default_factory=dict)
    method: str = ""
    work: int = 0
    core: tuple[int, ...] = ()
    proof: Proof | None = field(default=None, compare=False, repr=False)  # from a built-in checker

    @property
    def feasible(self) -> bool:
        return self.verdict == Verdict.FEASIBLE


class Checker(Protocol):
    """Whatever can answer an auction's one question. A user's own needs only `check`."""

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        """Whether the newcomers fit beside the stations of a lawful plan, who may all move."""


class AuctionChecker(ABC):
    """A built-in checker. An auction tells it what is at stake, and asks it easy checks in bulk."""

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        return self.check_at_stake(plan, newcomers, 0)

    @abstractmethod
    def check_at_stake(
        self, plan: Mapping[int, int], newcomers: Sequence[int], stake: int
    ) -> Result:
        """`check`, where a "no" would cost `stake` dollars. That is an offer, never a value."""

    @abstractmethod
    def check_within(
        self, plan: Mapping[int, int], newcomers: Sequence[int], work: float, seconds: float
    ) -> Result:
        """`check` with this cutoff in place of its own limit, whatever ran out before."""

    @abstractmethod
    def forget_timeouts(self) -> None:
        """Let each check that ran out be tried in full again, and in another way."""

    @abstractmethod
    def with_free_channel(self, plan: Mapping[int, int]) -> Container[int]:
        """The stations off the air that have a verified free channel. Valid until the next call."""


@dataclass(frozen=True)
class Limit:
    """When a check gives up: after counted work, after seconds, or at the first of the two.

    With neither, the effort is `standard`. With only a timeout, work is not limited. Raises
    `InputError` for an effort not in `EFFORTS`, or a timeout that is not positive.
    """

    effort: str | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.effort is not None:
            arguments.choice(self.effort, "effort", EFFORTS)
        if self.timeout is not None:
            object.__setattr__(self, "timeout", float(arguments.real(self.timeout, "timeout")))
        if self.timeout is not None and not 0 < self.timeout <= 1e8:
            raise InputError(f"timeout must be a positive number of seconds, not {self.timeout}")

    @property
    def work(self) -> float:
        return EFFORTS[self.effort or ("standard" if self.timeout is None else "exact")]
