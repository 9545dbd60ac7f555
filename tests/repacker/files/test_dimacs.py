from pysat.solvers import Cadical195

from repacker.files.dimacs import cnf_lines
from tests.support import random_problem


def test_cnf_agrees_with_brute_force():
    for small in map(random_problem, range(60)):
        lines = "".join(cnf_lines(small.constraints)).splitlines()
        clauses = [list(map(int, line.split()[:-1])) for line in lines if line[0] not in "cp"]
        assert next(line for line in lines if line[0] == "p").endswith(f" {len(clauses)}")
        with Cadical195(bootstrap_with=clauses) as solver:
            assert solver.solve() == small.fits(small.domains)
