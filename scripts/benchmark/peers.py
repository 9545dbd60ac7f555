"""Other solvers as checkers. Each sits behind the same greedy first try as ours.

Kissat, clasp and CP-SAT follow the `sat` checker's recipe: the neighbors with the rest fixed, then
the whole component. Kissat and clasp take no phases, so they are warm-started by negating
variables until their default phase is the previous plan.
"""

import multiprocessing
import subprocess
from collections.abc import Callable
from typing import Any

import numpy as np
from pysat.solvers import Cadical195, Kissat404

from repacker import Checker, Constraints, Limit, make_checker
from repacker.kernels import loading
from repacker.kernels.arrays import Flags, Ints
from repacker.packing.cp_sat import safe_solver
from repacker.search.answer import Answer
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.plan_arrays import rows_of
from repacker.search.sat.direct_encoding import decoded, direct_encoding, numbered, phases
from repacker.solvers.greedy import GreedyChecker
from repacker.solvers.textbook import TextbookChecker
from scripts.benchmark.conflict_groups import conflict_groups

_CONFLICTS_PER_SLICE = 2_000  # CaDiCaL cannot be interrupted
_CONFLICTS_FOR_NEIGHBORS = 10_000  # nor can Kissat, so this stands in for that step's time limit
_WORK_PER_SECOND = 1e6  # the rate at which the `sat` checker turns its time limit into work


def make_solver(name: str, constraints: Constraints, limit: Limit) -> Checker:
    peers: dict[str, Callable[[Constraints, Limit], Checker]] = {
        "cadical": IncrementalCadical,
        "kissat": Kissat,
        "cp-sat": CpSat,
        "clasp": Clasp,
    }
    if name in peers:
        return peers[name](constraints, limit)
    return make_checker(constraints, name, limit, seed=1, threads=1)


class IncrementalCadical(GreedyChecker):
    """One solver for a whole stage, with a selector for each station and exits added as units."""

    kernels = loading.FOR_CHECKS

    def __init__(self, constraints: Constraints, limit: Limit) -> None:
        super().__init__(constraints, limit)
        self.rows = np.arange(len(constraints.ids), dtype=np.int32)
        self.variable = numbered(constraints.domain, self.rows)
        self.selector = self.rows + self.variable.max() + 1
        self.fixed = np.zeros(len(self.rows), bool)
        self.solver = Cadical195()
        batches = direct_encoding(self.arrays, self.variable, self.rows)
        for on_air, channels in zip(self.selector.tolist(), next(batches), strict=True):
            self.solver.add_clause([-on_air, *channels])
        for clauses in batches:
            self.solver.append_formula(clauses)

    def decide(self, columns: Ints, waiting: Ints, meter: WorkMeter) -> Answer:
        on_air = columns >= 0
        assert on_air[self.fixed].all(), "stations may only join"
        self.solver.append_formula([[s] for s in self.selector[on_air & ~self.fixed].tolist()])
        self.fixed = on_air
        self.solver.set_phases(
            phases(self.variable, self.rows, columns) + (-self.selector).tolist()
        )
        rows = np.append(rows_of(on_air), waiting)
        while True:
            meter.spend()
            self.solver.conf_budget(_CONFLICTS_PER_SLICE)
            answer = self.solver.solve_limited(self.selector[waiting].tolist())
            if answer:
                return Answer(
                    "cadical", decoded(self.solver.get_model(), self.variable, rows, columns)
                )
            if answer is False:
                return Answer("cadical", core=rows)


class _Recipe(TextbookChecker):
    """The `sat` checker's two steps, with another solver."""

    def _solve(
        self, columns: Ints, rows: Ints, domain: Flags, meter: WorkMeter, most_work: float
    ) -> Ints | None:
        if not domain[rows].any(axis=1).all():
            return None
        variable = numbered(domain, rows)
        literals = np.array(phases(variable, rows, columns))
        start = literals[np.argsort(abs(literals))]
        try:
            model = self.run(variable, rows, start, meter, most_work / _WORK_PER_SECOND)
        except Exhausted:
            if most_work == np.inf:
                raise
            return None
        return None if model is None else decoded(model, variable, rows, columns)

    def run(self, variable: Ints, rows: Ints, start: Any, meter: WorkMeter, seconds: float) -> Any:
        """A model, or None if there is none. Raises `Exhausted` if the time runs out."""
        raise NotImplementedError

    def clauses(self, variable: Ints, rows: Ints, sign: Any) -> list[list[int]]:
        """The direct encoding, with each variable multiplied by its sign."""
        batches = direct_encoding(self.arrays, variable, rows)
        found = [[v * sign.item(v - 1) for v in clause] for clause in next(batches)]
        for pairs in filter(None, batches):
            literals = np.array(pairs)
            found += (literals * sign[-literals - 1]).tolist()
        return found


class Kissat(_Recipe):
    def run(self, variable: Ints, rows: Ints, start: Any, meter: WorkMeter, seconds: float) -> Any:
        sign = np.sign(start)
        with Kissat404(bootstrap_with=self.clauses(variable, rows, sign)) as solver:
            if seconds < np.inf:  # a small problem, where a fork would cost more than the solve
                solver.conf_budget(_CONFLICTS_FOR_NEIGHBORS)
                model = solver.get_model() if solver.solve_limited() else None
            else:
                model = _forked(lambda: solver.solve() and solver.get_model(), meter.seconds_left)
        return (np.array(model) * sign).tolist() if model else None


def _forked(work: Callable[[], Any], seconds: float) -> Any:
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=lambda: theirs.send(work()))
    child.start()
    try:
        if not ours.poll(max(seconds, 0)):
            raise Exhausted
        return ours.recv()
    finally:
        child.kill()
        child.join()


class Clasp(_Recipe):
    def run(self, variable: Ints, rows: Ints, start: Any, meter: WorkMeter, seconds: float) -> Any:
        sign = -np.sign(start)
        clauses = self.clauses(variable, rows, sign)
        lines = [
            f"p cnf {len(sign)} {len(clauses)}",
            *(" ".join(map(str, c)) + " 0" for c in clauses),
        ]
        try:
            done = subprocess.run(
                ["clasp", "--sign-def=neg", "--save-progress=1", "--sat-prepro=no"],
                input="\n".join(lines) + "\n",
                capture_output=True,
                text=True,
                timeout=max(min(seconds, meter.seconds_left), 0),
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise Exhausted from None
        if "s UNSATISFIABLE" in done.stdout:
            return None
        values = [line[2:] for line in done.stdout.splitlines() if line.startswith("v ")]
        return (np.array(" ".join(values).split()[:-1], int) * sign).tolist()


class CpSat(_Recipe):
    """At-most-one constraints over cliques, which its LP can use, and the plan as a hint."""

    kernels = loading.FOR_CHECKS

    def __init__(self, constraints: Constraints, limit: Limit) -> None:
        from ortools.sat.python import cp_model

        super().__init__(constraints, limit)
        self.cp: Any = cp_model

    def run(self, variable: Ints, rows: Ints, start: Any, meter: WorkMeter, seconds: float) -> Any:
        model = self.cp.CpModel()
        x = {abs(v): model.new_bool_var("") for v in start.tolist()}
        for v in start.tolist():
            model.add_hint(x[abs(v)], v > 0)
        for own in variable[rows].tolist():
            model.add_exactly_one(x[v] for v in own if v)
        for group in conflict_groups(self.arrays, variable, rows):
            members = [x[v] for v in group if v]
            if len(members) > 1:
                model.add_at_most_one(members)
        meter.spend()
        solver = safe_solver()
        solver.parameters.max_time_in_seconds = min(seconds, meter.seconds_left)
        status = solver.solve(model)
        if status == self.cp.UNKNOWN:
            raise Exhausted
        if status == self.cp.INFEASIBLE:
            return None
        return [v if solver.value(x[v]) else -v for v in sorted(x)]
