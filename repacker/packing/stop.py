"""When an optimisation gives up."""

import math
import time
from dataclasses import dataclass, field

from repacker.checker import Limit
from repacker.solvers.budget import Budget

_ROUNDS = {"quick": 1, "standard": 6, "thorough": 100, "exact": math.inf}


@dataclass(frozen=True)
class Stop:
    """After the rounds that `effort` allows each search, or `seconds` from now for them all."""

    effort: str = "exact"
    seconds: float = math.inf
    _started: float = field(default_factory=time.monotonic, repr=False, compare=False)

    @property
    def rounds(self) -> float:
        return _ROUNDS[self.effort]

    @property
    def seconds_left(self) -> float:
        return self._started + self.seconds - time.monotonic()

    def share(self, fraction: float) -> "Stop":
        """The same effort, and a part of the time that is left."""
        return Stop(self.effort, self.seconds_left * fraction)

    def budget(self) -> Budget:
        return Budget(Limit("exact", min(max(self.seconds_left, 1e-9), 1e8)))
