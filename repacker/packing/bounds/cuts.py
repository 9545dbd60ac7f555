"""*Cuts*: proved limits on which of some stations can be on the air together."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from repacker.packing.component import Component
from repacker.search.cliques import OVERFULL, tight_cliques
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CUTS
from repacker.search.path_lp import PathLp
from repacker.search.plan_arrays import as_rows, rows_of
from repacker.search.sat.formula import Formula
from repacker.search.sat.solving import solve

LARGEST_SHARE = max(CUTS.scales)
PROOFS = ("clique", "path", "sat")


class Cut(NamedTuple):
    """In any plan, the shares of those of the rows that are on the air add up to `most` at most.

    Attributes:
        rows: The stations.
        shares: A whole number for each.
        most: The limit.
        proof: How it was proved, which is one of `PROOFS`.
    """

    rows: tuple[int, ...]
    shares: tuple[int, ...]
    most: int
    proof: str

    @classmethod
    def counting(cls, rows: Iterable[int], most: int, proof: str) -> "Cut":
        """Return the cut that at most so many of the rows are on the air."""
        ordered = tuple(sorted(rows))
        return cls(ordered, (1,) * len(ordered), most, proof)

    @property
    def need(self) -> int:
        """The shares that must be off the air."""
        return sum(self.shares) - self.most


def clique_cuts(component: Component) -> Iterator[Cut]:
    """Yield a cut for each clique found that has more stations than channels."""
    everyone = np.ones(component.size, bool)
    for clique in tight_cliques(component.arrays, everyone, rows_of(everyone), OVERFULL):
        channels = len(clique.rows) + clique.slack
        yield Cut.counting(clique.rows, channels, "clique")


def holds(cut: Cut, component: Component) -> bool:
    """Return whether the cut can be proved again, in the way that it names."""
    if cut.proof == "path":
        return _holds_by_paths(cut, component)
    if set(cut.shares) != {1}:
        return False
    if cut.proof == "clique":
        return _holds_as_clique(cut, component)
    return _holds_by_sat(cut, component)


def _holds_by_paths(cut: Cut, component: Component) -> bool:
    paths = PathLp(component.arrays, as_rows(*cut.rows), 2 * max(CUTS.most_sets))
    if len(paths.rows) < len(cut.rows):
        return False
    return paths.most_weight(np.array(cut.shares, np.int64)) <= cut.most


def _holds_as_clique(cut: Cut, component: Component) -> bool:
    """Return whether no two of its stations can share a channel, and they have only `most`."""
    constraints = component.constraints
    rows = as_rows(*cut.rows)
    is_inside = np.isin(constraints.subject, rows) & np.isin(constraints.peer, rows)
    exclusive_links = (is_inside & constraints.exclusive).sum()
    channels = constraints.domain[rows].any(axis=0).sum()
    return bool(exclusive_links == len(rows) * (len(rows) - 1) and channels <= cut.most)


def _holds_by_sat(cut: Cut, component: Component) -> bool:
    """Return whether it allows all but one of its stations, and SAT refutes them all."""
    if cut.most != len(cut.rows) - 1:
        return False
    meter = WorkMeter()
    formula = Formula(component.arrays)
    formula.add(as_rows(*cut.rows), meter, required=True)
    formula.prepare(component.arrays.empty_plan(), meter)
    return solve(formula.solver, meter, most_work=CUTS.check_work) is False
