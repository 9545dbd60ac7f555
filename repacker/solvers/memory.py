"""What the portfolio remembers of its checks, since an auction asks about a station many times."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from repacker.kernels import placing
from repacker.kernels.arrays import OFF_AIR, Ints
from repacker.search.answer import Answer
from repacker.search.parameters import PORTFOLIO
from repacker.search.plan_arrays import PlanArrays, highest_first, rows_of
from repacker.search.station_check import Start, StationCheck


class _Moves(NamedTuple):
    """The moves that made room for a station: as arrays, and as channels by station."""

    rows: Ints
    columns: Ints
    channels: dict[int, int]


class Memory:
    """For each row, its last proof, moves and expensive plan, and who was near its last timeout.

    Attributes:
        lost_nearby: For each row, the work lost on its neighbors' timeouts, weighted by their ties.
    """

    def __init__(self, rows: int) -> None:
        self.lost_nearby = np.zeros(rows)
        self._proofs: dict[int, Answer] = {}
        self._moves: dict[int, _Moves] = {}
        self._plans: dict[int, np.ndarray] = {}
        self._near_timeout: dict[int, Ints] = {}

    def keep_answer(self, check: StationCheck, answer: Answer, work: int) -> None:
        """Keep a proof, or a plan that was expensive to find, for the station's next check."""
        if answer.core is not None:
            first_method = answer.first_method or answer.method
            self._proofs[check.row] = answer._replace(first_method=first_method)
            return
        had_a_plan = self._plans.pop(check.row, None) is not None
        if answer.columns is not None and (had_a_plan or work > PORTFOLIO.first_steps):
            self._plans[check.row] = answer.columns.astype(np.int16)
        if len(self._plans) > PORTFOLIO.most_plans:
            oldest = next(iter(self._plans))
            del self._plans[oldest]

    def keep_moves(
        self, arrays: PlanArrays, row: int, columns: Ints, channels: Mapping[int, int]
    ) -> None:
        """Keep the moves that make room for the station: from the latest plan to `columns`."""
        rows = rows_of(columns != arrays.columns)
        self._moves[row] = _Moves(rows, columns[rows], dict(channels))

    def earlier_moves(self, arrays: PlanArrays, row: int) -> dict[int, int] | None:
        """Return the station's last moves, if they are verified to make room in the latest plan."""
        moves = self._moves.get(row)
        if moves and placing.can_move(arrays.graph, arrays.columns, moves.rows, moves.columns, row):
            return moves.channels.copy()
        return None

    def keep_timeout(self, check: StationCheck) -> None:
        """Note that the station ran out of work, which is lost unless a formula learned from it."""
        self._near_timeout[check.row] = check.neighbourhood
        if check.formulas.has(check.row):
            return
        links = check.arrays.links_of(check.row)
        peers = check.arrays.graph.peer[links]
        self.lost_nearby[peers] += check.meter.spent * check.arrays.tie[links]

    def forget_timeouts(self) -> bool:
        """Forget every timeout, and return whether there was any."""
        had_any = bool(self._near_timeout)
        self._near_timeout.clear()
        return had_any

    def is_still_stuck(self, check: StationCheck) -> bool:
        """Return whether the station ran out of work before, and no neighbor has left since."""
        if check.row not in self._near_timeout:
            return False
        return bool(check.member[self._near_timeout[check.row]].all())

    def earlier_proof(self, check: StationCheck) -> Answer | None:
        """Use the station's last proof again, if all of its core is still there."""
        answer = self._proofs.get(check.row)
        if answer is None or not check.member[answer.core].all():
            return None
        return answer._replace(method="earlier proof")

    def earlier_plan(self, check: StationCheck) -> Answer | None:
        """Go back to the station's last plan as far as it needs, and place who has come since."""
        if check.row not in self._plans:
            return None
        start = self._leaning_toward(check, check.row)
        return _walk_from(check, start, PORTFOLIO.recall_steps, "earlier plan")

    def shared_plan(self, check: StationCheck) -> Answer | None:
        """Open the gap that made room for a neighbor who is still off the air, and walk from it."""
        for neighbour in self._neighbours_with_plans(check):
            columns, ejected = self._leaning_toward(check, neighbour)
            columns[neighbour] = OFF_AIR
            start = Start(columns, np.append(ejected, check.newcomer))
            if answer := _walk_from(check, start, PORTFOLIO.shared_steps, "shared plan"):
                return answer
        return None

    def _neighbours_with_plans(self, check: StationCheck) -> list[int]:
        """Return the few such neighbors off the air that are most closely tied to the station."""
        graph = check.arrays.graph
        links = check.arrays.links_of(check.row)
        peers = highest_first(graph.peer[links], check.arrays.tie[links])
        off_air = peers[check.columns[peers] == OFF_AIR].tolist()
        return [peer for peer in off_air if peer in self._plans][: PORTFOLIO.shared_plans]

    def _leaning_toward(self, check: StationCheck, row: int) -> Start:
        """Put a row where its last plan has it, and likewise whoever is in its way."""
        columns = check.columns.copy()
        earlier = self._plans[row].astype(np.int32)
        ejected = placing.lean_toward(check.arrays.graph, columns, earlier, row)
        return Start(columns, ejected)


def _walk_from(check: StationCheck, start: Start, steps: int, method: str) -> Answer | None:
    """Try a short walk from the start. If it fails, leave the start for the long search."""
    columns = start.columns.copy()
    if check.walker.places(columns, start.waiting, steps):
        return Answer(method, columns)
    check.starts.append(start)
    return None
