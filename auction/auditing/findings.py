"""What an audit finds: a fault, the claims that wait for a solver, and what it must leave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from auction.results.columns import Row
from repacker.verifying.claims import OpenClaims
from repacker.verifying.deadline import Deadline

_ROW_NAMES = {
    "facility_id": "station {}",
    "owner": "{}",
    "stage": "in stage {}",
    "round": "at round {}",
}


class Fault(Exception):
    """The first thing in a run folder that the rules do not give. It ends the audit."""


@dataclass
class Findings:
    """What the audit has put off until after the replay, and what it could not check."""

    claims: OpenClaims = field(default_factory=OpenClaims)  # verdicts that a solver must verify
    for_solvers: list[Callable[[Deadline], None]] = field(default_factory=list)  # other claims
    doubted: set[int] = field(default_factory=set)  # stations whose payments cannot be proved
    left: list[str] = field(default_factory=list)  # what was not checked, and why


def compare(place: str, due: Row, given: Row) -> None:
    """Raise a fault at the first cell in which the folder's row is not what the rules give."""
    for column in due:
        ours, theirs = (
            "blank" if cell in (None, "") else cell for cell in (due[column], given.get(column))
        )
        if ours != theirs:
            raise Fault(f"{place} has {column} {theirs}, but the rules give {ours}")


def compare_table(file: str, due_rows: Sequence[Row], given_rows: Sequence[Row]) -> None:
    """Raise a fault at the first row of a table that is not what the rules give."""
    for line, (due, given) in enumerate(zip_longest(due_rows, given_rows), 2):
        if due is None:
            raise Fault(f"{file}:{line}: the rules give no such row")
        names = [name.format(due[key]) for key, name in _ROW_NAMES.items() if key in due]
        subject = names if {"facility_id", "owner"} & due.keys() else ["the row", *names]
        compare(f"{file}:{line}: {' '.join(subject)}", due, given or {})
