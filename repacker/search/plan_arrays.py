"""Constraints and plans as the arrays that kernels take. `kernels/arrays.py` explains them."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels import placing, simplify
from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Graph, Ints, Longs
from repacker.plan import Plan
from repacker.support.errors import InputError


class PlanArrays:
    """Some constraints as kernels take them, and the latest plan that a checker was asked about.

    Attributes:
        constraints: The constraints.
        graph: Their arrays.
        columns: The latest plan, which is lawful. It is replaced, and never changed in place.
    """

    def __init__(self, constraints: Constraints) -> None:
        self.constraints = constraints
        self.graph = Graph(
            constraints.start, constraints.peer, constraints.rule, constraints.domain
        )
        self.columns = self.empty_plan()
        self._plan = Plan()

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.graph.domain.shape[1])

    def empty_plan(self) -> Ints:
        return np.full(len(self.constraints.ids), OFF_AIR, np.int32)

    def columns_of(self, plan: Mapping[int, int]) -> Ints:
        """Translate a plan of stations and channels. Stations that have no row are ignored."""
        columns = self.empty_plan()
        for row, station in enumerate(self.constraints.stations):
            if station in plan:
                columns[row] = plan[station] - self.constraints.first_channel
        return columns

    def plan_of(self, columns: Ints) -> dict[int, int]:
        """Translate a plan back into stations and channels."""
        first_channel = self.constraints.first_channel
        placements = zip(self.constraints.stations, columns.tolist(), strict=True)
        return {
            station: column + first_channel for station, column in placements if column != OFF_AIR
        }

    def links_of(self, row: int) -> slice:
        """Return where the row's links are, in any array that has an entry for each link."""
        return slice(self.graph.start[row], self.graph.start[row + 1])

    def with_neighbours(self, rows: Ints, member: Flags) -> Ints:
        """Return the rows, and the members that are linked to any of them."""
        return rows_of(simplify.with_neighbours(self.graph, member, rows))

    @cached_property
    def tie(self) -> Floats:
        """For each link, the share of its two stations' pairs of channels that are forbidden."""
        constraints = self.constraints
        pairs = constraints.sizes[constraints.subject] * constraints.sizes[constraints.peer]
        return np.asarray(np.bitwise_count(constraints.rule).sum(axis=1) / pairs)

    def window(self, first_rows: Ints, most: int, interest: Floats | None = None) -> Ints:
        """Grow a group from the first rows, each time by the row most tied to those taken.

        Each row's ties count by its `interest`, if that is given.
        """
        if interest is None:
            interest = np.ones(len(self.columns))
        return simplify.most_tied(self.graph, self.tie, interest, first_rows, most)

    def follow(self, plan: Mapping[int, int]) -> None:
        """Bring `columns` up to date. For the next plan of an auction that is only a few moves.

        Raises `InputError` if the plan is not lawful.
        """
        if plan is self._plan:
            return
        if not isinstance(plan, Plan):
            plan = Plan(plan)
        columns = self.columns_after(plan.changes_from(self._plan))
        if columns is None:
            raise InputError(f"the plan is not lawful: {self.constraints.faults(plan)[0]}")
        self._plan = plan
        self.columns = columns

    def columns_after(self, moves: Mapping[int, int | None]) -> Ints | None:
        """Return the latest plan with these moves made, or None if that is not lawful."""
        rows = self.constraints.rows(moves)
        placed = rows[[channel is not None for channel in moves.values()]]
        first_channel = self.constraints.first_channel
        new_columns = [channel - first_channel for channel in moves.values() if channel is not None]
        if not all(0 <= column < self.width for column in new_columns):
            return None
        columns = self.columns.copy()
        columns[rows] = OFF_AIR
        columns[placed] = new_columns
        return columns if placing.lawful(self.graph, columns, placed) else None

    def verified_moves(self, columns: Ints, newcomers: Ints) -> dict[int, int]:
        """Return how a solver's plan differs from the latest, once it is shown to be right.

        It must be lawful, and have the newcomers and all who were on the air before.
        """
        moved = columns != self.columns
        moved[newcomers] = True
        rows = rows_of(moved)
        if not placing.lawful(self.graph, columns, rows):
            raise AssertionError("a solver returned an unlawful plan")
        stations = self.constraints.ids[rows].tolist()
        channels = (columns[rows] + self.constraints.first_channel).tolist()
        return dict(zip(stations, channels, strict=True))


class Links(NamedTuple):
    """Links as in `Constraints`, among some rows, with each row numbered by its place in those."""

    subject: Longs
    peer: Longs
    rule: np.ndarray


def links_among(constraints: Constraints, rows: Ints) -> Links:
    """Return the links that have both ends among the rows."""
    position = np.full(len(constraints.ids), -1)
    position[rows] = np.arange(len(rows))
    links = links_from(constraints, rows.tolist())
    links = links[position[constraints.peer[links]] >= 0]
    subject = position[constraints.subject[links]]
    peer = position[constraints.peer[links]]
    return Links(subject, peer, constraints.rule[links])


def links_from(constraints: Constraints, rows: Iterable[int]) -> Longs:
    """Return the numbers of all the rows' links."""
    start = constraints.start
    return np.concatenate([np.arange(start[row], start[row + 1]) for row in rows])


def rows_of(flags: Flags) -> Ints:
    """Return the rows that are flagged, in order."""
    return flags.nonzero()[0].astype(np.int32)


def as_rows(*rows: int) -> Ints:
    return np.array(rows, np.int32)


def on_air_with(columns: Ints, row: int) -> Flags:
    """Flag the rows that are on the air in a plan, and one more."""
    member: Flags = columns != OFF_AIR
    member[row] = True
    return member


def highest_first(rows: Ints, keys: np.ndarray) -> Ints:
    """Order the rows by their keys, one for each, falling. Ties stay in the order given."""
    return rows[np.argsort(-keys, kind="stable")]
