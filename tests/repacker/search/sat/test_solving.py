"""SAT budgets where a C long has 32 bits, as on Windows."""

from pysat.examples.genhard import PHP
from pysat.solvers import Glucose4

from repacker.search.meter import WorkMeter
from repacker.search.sat import solving
from repacker.search.sat.solving import solve


def test_exact_effort_is_handed_to_the_solver_in_32_bit_slices():
    class Slow:
        def __init__(self):
            self.budgets = []
            self.prop_budget = self.budgets.append
            self.clear_interrupt = self.interrupt = lambda: None

        def accum_stats(self):
            return {"propagations": sum(self.budgets)}

        def solve_limited(self, *_, **__):
            return False if sum(self.budgets) > 2**33 else None

    solver = Slow()
    assert solve(solver, WorkMeter()) is False
    assert max(solver.budgets) < 2**31


def test_a_solver_that_misreads_its_budget_is_stopped_from_outside(monkeypatch):
    """Eleven pigeons in ten holes, which Glucose refutes only after a long search."""

    class Unbudgeted(Glucose4):
        def prop_budget(self, budget):
            super().prop_budget(budget + 2**40)

    monkeypatch.setattr(solving, "_BUDGET_IS_RELIABLE", False)
    with Unbudgeted(bootstrap_with=PHP(10).clauses) as solver:
        assert solve(solver, WorkMeter(), most_work=1_000) is None
