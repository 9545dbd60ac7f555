"""The best plan of an optimisation, and the proved bound below it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from repacker.kernels.jit import Ints
from repacker.packing import master
from repacker.solvers.plan_arrays import rows_of

_MOST_FALSE_BOUNDS = 3  # a solver that has been wrong so often is not asked again


@dataclass
class LossBounds:
    """The state of one optimisation: who is optional, the best plan and the proved bound."""

    weights: Mapping[int, int]
    column: Ints
    relaxation: "LossBounds | None" = (
        None  # a search with fewer rows required, whose bound holds here
    )
    own_bound: int = 0
    false_bounds: list[tuple[int, int]] = field(default_factory=list)  # each with what refuted it
    rounds: int = 0
    stubbornness: int = 0  # rises each time a round's best guess is neither packed nor refuted
    guess: list[int] = field(default_factory=list)

    def loss_of(self, column: Ints) -> int:
        return sum(self.weights[row] for row in rows_of(column < 0).tolist())

    @property
    def loss(self) -> int:
        return self.loss_of(self.column)

    @property
    def bound(self) -> int:
        return max(self.own_bound, self.relaxation.bound if self.relaxation else 0)

    @property
    def is_open(self) -> bool:
        return self.bound < self.loss and len(self.false_bounds) < _MOST_FALSE_BOUNDS

    def raise_bound(self, proposal: master.Proposal) -> None:
        """Take the solver's bound, unless a verified plan or its own solution loses less."""
        least = self.loss
        if proposal.off is not None:
            least = min(least, sum(self.weights[row] for row in proposal.off))
        self.own_bound = max(self.own_bound, proposal.bound)
        self._discard_bound_above(least)

    def _discard_bound_above(self, loss: int) -> None:
        if self.own_bound > loss:
            self.false_bounds.append((self.own_bound, loss))
            self.own_bound = 0

    def consider(self, column: Ints) -> None:
        complete = all(row in self.weights for row in rows_of(column < 0).tolist())
        if complete and self.loss_of(column) < self.loss:
            self.column = column
            self._discard_bound_above(self.loss)
        if self.relaxation:
            self.relaxation.consider(column)
