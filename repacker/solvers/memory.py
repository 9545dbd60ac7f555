"""What the portfolio remembers of its checks, since an auction asks about a station many times."""

import numpy as np

from repacker.kernels import placing
from repacker.kernels.arrays import Ints
from repacker.search.answer import Answer
from repacker.search.parameters import PORTFOLIO
from repacker.search.station_check import StationCheck


class Memory:
    """For each row, its last proof, its last dear plan, and who was near its last timeout."""

    def __init__(self) -> None:
        self._proofs: dict[int, Answer] = {}
        self._plans: dict[int, np.ndarray] = {}
        self._near_timeout: dict[int, Ints] = {}

    def keep_answer(self, check: StationCheck, answer: Answer, work: int) -> None:
        """Keep a proof, or a plan that was dear to find, for the station's next check."""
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

    def keep_timeout(self, check: StationCheck) -> None:
        """Note that the station ran out of work."""
        self._near_timeout[check.row] = check.neighbourhood

    def forget_timeouts(self) -> bool:
        """Forget every timeout, and return whether there was any."""
        had_any = bool(self._near_timeout)
        self._near_timeout.clear()
        return had_any

    def is_still_stuck(self, check: StationCheck) -> bool:
        """Return whether the station ran out of work before, and no neighbour has left since."""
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
        earlier = self._plans[check.row].astype(np.int32)
        columns = check.columns.copy()
        ejected = placing.lean_toward(check.arrays.graph, columns, earlier, check.row)
        if check.walker.places(columns, ejected, PORTFOLIO.recall_steps):
            return Answer("earlier plan", columns)
        return None
