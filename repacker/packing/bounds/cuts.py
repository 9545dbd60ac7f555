"""Proved limits on which of some stations can be on the air together."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from repacker.checker import Limit
from repacker.kernels import channel_paths
from repacker.packing.component import Component
from repacker.parameters import CUTS
from repacker.search.meter import WorkMeter
from repacker.search.sat.formula import Formula, tight_cliques

LARGEST_SHARE = max(CUTS.scales)
PROOFS = ("clique", "path", "sat")


class Cut(NamedTuple):
    """The shares of those of the rows that are on the air add up to `most` at most."""

    rows: tuple[int, ...]
    shares: tuple[int, ...]
    most: int
    proof: str  # one of `PROOFS`

    @classmethod
    def counting(cls, rows: Iterable[int], most: int, proof: str) -> "Cut":
        ordered = tuple(sorted(rows))
        return cls(ordered, (1,) * len(ordered), most, proof)


def clique_cuts(component: Component) -> Iterator[Cut]:
    everyone, rows = np.ones(component.size, bool), np.arange(component.size, dtype=np.int32)
    for slack, clique in tight_cliques(component.arrays, everyone, rows, slack=-1):
        yield Cut.counting(clique, len(clique) + slack, "clique")


def holds(cut: Cut, component: Component) -> bool:
    """Whether the cut can be proved again, in the way that it names."""
    constraints, rows = component.constraints, np.array(cut.rows, np.int32)
    if cut.proof == "path":
        if len(rows) > channel_paths.MOST_STATIONS:
            return False
        n, sets = channel_paths.channel_sets(*component.arrays.graph, rows, 2 * max(CUTS.most_sets))
        shares = np.array(cut.shares, np.int64)
        return (
            n == len(rows) and channel_paths.heaviest_path(*sets, shares, np.zeros(n)) <= cut.most
        )
    if set(cut.shares) != {1}:
        return False
    if cut.proof == "clique":
        inside = np.isin(constraints.subject, rows) & np.isin(constraints.peer, rows)
        all_apart = (inside & constraints.exclusive).sum() == len(rows) * (len(rows) - 1)
        return bool(all_apart and constraints.domain[rows].any(axis=0).sum() <= cut.most)
    formula, meter = Formula(component.arrays), WorkMeter(Limit("exact"))
    formula.add(rows, meter, required=True)
    nobody = np.full(component.size, -1, np.int32)
    return cut.most == len(rows) - 1 and formula.solve(nobody, meter, (), CUTS.check_work) is False
