"""A problem as DIMACS CNF, in the direct encoding, for any SAT solver to confirm."""

from collections.abc import Iterator

import numpy as np

from repacker.constraints import Constraints


def cnf_lines(constraints: Constraints) -> Iterator[str]:
    """Each station has a channel, and no forbidden pair is used. Comments name the variables."""
    domain, pairs = constraints.domain, constraints.pairs()
    variable = domain.cumsum().reshape(domain.shape) * domain
    yield "c variable station channel; a station with several true variables may use any of them\n"
    for number, (row, column) in enumerate(np.argwhere(domain).tolist(), 1):
        yield f"c {number} {constraints.stations[row]} {column + constraints.first_channel}\n"
    yield f"p cnf {domain.sum()} {len(domain) + len(pairs)}\n"
    for own in variable.tolist():
        yield "".join(f"{v} " for v in own if v) + "0\n"
    for at in range(0, len(pairs), 50_000):
        part = pairs[at : at + 50_000]
        yield "".join(f"-{a} -{b} 0\n" for a, b in variable[part[:, ::2], part[:, 1::2]].tolist())
