"""A checker that gives the `sat` checker's formulas to an outside solver."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from repacker.checker import Limit, Result, Verdict
from repacker.constraints import Constraints
from repacker.kernels import placing
from repacker.kernels.arrays import FlagGrid, Ints
from repacker.search.answer import Answer
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.sat.direct_encoding import decoded, direct_encoding, numbered
from repacker.solver_command import SolverCommand
from repacker.solvers.textbook import NEIGHBOURS_SHARE, TextbookChecker

OUTSIDE_SOLVER = "outside solver"  # the method of its results


class OutsideChecker(TextbookChecker):
    """Verifies the solver's plans. Its no comes without a proof, and is only the solver's word.

    Only seconds can limit the solver. A check's work is the number of clauses that it was sent.
    """

    def __init__(self, constraints: Constraints, limit: Limit, command: SolverCommand) -> None:
        super().__init__(constraints, limit)
        self.command = command

    def _result_of(self, answer: Answer, newcomers: Ints, work: int) -> Result:
        result = super()._result_of(answer, newcomers, work)
        return replace(result, method=OUTSIDE_SOLVER, core=(), proof=None)

    def _solve(
        self, columns: Ints, rows: Ints, domain: FlagGrid, meter: WorkMeter, most_work: float
    ) -> Ints | None:
        """Return the plan with the rows placed in their domains, if the solver finds a way.

        Only the neighbors' formula has a `most_work`. It may run out, and the check goes on.
        """
        if not domain[rows].any(axis=1).all():  # an empty clause, which some solvers refuse
            return None
        is_for_neighbours = most_work < math.inf
        variable = numbered(domain, rows)
        variables = int(variable.max())
        batches = list(direct_encoding(self.arrays, variable, rows))
        meter.spent += sum(map(len, batches))
        seconds = meter.seconds_left * (NEIGHBOURS_SHARE if is_for_neighbours else 1)
        answer = self.command.solve(_dimacs_lines(variables, batches), seconds)
        if answer.verdict is Verdict.TIMEOUT and not is_for_neighbours:
            raise Exhausted
        if answer.verdict is not Verdict.FEASIBLE:
            return None
        said_true = set(answer.literals)
        model = [each if each in said_true else -each for each in range(1, variables + 1)]
        solution = decoded(model, variable, rows, columns)
        if not placing.lawful(self.arrays.graph, solution, rows):
            raise self.command.error("said SATISFIABLE, but gave no lawful plan", answer.printed)
        return solution


def _dimacs_lines(variables: int, batches: Sequence[list[list[int]]]) -> Iterator[str]:
    yield f"p cnf {variables} {sum(map(len, batches))}\n"
    for clauses in batches:
        yield "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses)
