"""What an audit has found so far."""

import time
from dataclasses import dataclass, field


@dataclass
class Findings:
    deadline: float
    faults: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # what was not checked, and why
    proved: set[int] = field(default_factory=set)  # winners whose reason has been proved again
    accused: set[int] = field(default_factory=set)  # stations that a fault names
    settled: int = 0  # claims that have been proved or refuted

    def fault(
        self, file: str, cause: str, station: int | None = None, row: int | None = None
    ) -> None:
        """`row` counts from 0, below the header."""
        self.accused |= set() if station is None else {station}
        place = file if row is None else f"{file}:{row + 2}"
        self.faults.append(f"{place}: {'' if station is None else f'station {station} '}{cause}")

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()
