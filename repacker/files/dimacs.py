"""Writes a problem as DIMACS CNF, in the direct encoding, for any SAT solver to confirm."""

from collections.abc import Iterator

import numpy as np

from repacker.constraints import Constraints

_CLAUSES_AT_ONCE = 50_000


def cnf_lines(constraints: Constraints) -> Iterator[str]:
    """Yield the text of a formula: each station has a channel, and no forbidden pair is used.

    There is a variable for each placement in the domains. Comments at the top name them.
    """
    domain = constraints.domain
    pairs = constraints.pairs()
    # By row and column: the placement's variable, counting from 1, or 0 outside the domain.
    variable_of = np.where(domain, domain.cumsum().reshape(domain.shape), 0)

    yield "c variable station channel; a station with several true variables may use any of them\n"
    for variable, (row, column) in enumerate(np.argwhere(domain).tolist(), 1):
        yield f"c {variable} {constraints.stations[row]} {column + constraints.first_channel}\n"
    yield f"p cnf {domain.sum()} {len(domain) + len(pairs)}\n"

    for variables in variable_of.tolist():
        yield "".join(f"{variable} " for variable in variables if variable) + "0\n"
    for start in range(0, len(pairs), _CLAUSES_AT_ONCE):
        rows, columns, peer_rows, peer_columns = pairs[start : start + _CLAUSES_AT_ONCE].T
        variables = variable_of[rows, columns].tolist()
        peer_variables = variable_of[peer_rows, peer_columns].tolist()
        clauses = zip(variables, peer_variables, strict=True)
        yield "".join(f"-{variable} -{peer_variable} 0\n" for variable, peer_variable in clauses)
