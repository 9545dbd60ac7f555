"""The question that every method of deciding a check is given: does one more station fit?"""

from dataclasses import dataclass, field
from typing import NamedTuple

from repacker.kernels.arrays import Flags, Ints
from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays, as_rows, on_air_with
from repacker.search.sat.kept_formulas import KeptFormulas
from repacker.search.walks import Walker


class Start(NamedTuple):
    """Where a walk may begin: a lawful plan, and the rows that have yet to be placed in it."""

    columns: Ints
    waiting: Ints


@dataclass
class StationCheck:
    """One station to place beside those of a lawful plan, who may all move.

    Attributes:
        walker: Has the constraints, the meter and the seed.
        columns: The plan. No method changes it.
        row: The station.
        formulas: What earlier checks have left for SAT, and this one may add to.
        threads: How many a method may use. That changes no result.
        starts: Other plans to walk from, with a gap that an earlier check found near the station.
    """

    walker: Walker
    columns: Ints
    row: int
    formulas: KeptFormulas
    threads: int = 1
    starts: list[Start] = field(default_factory=list)

    @property
    def arrays(self) -> PlanArrays:
        return self.walker.arrays

    @property
    def meter(self) -> WorkMeter:
        return self.walker.meter

    @property
    def newcomer(self) -> Ints:
        """The station, as an array of one row."""
        return as_rows(self.row)

    @property
    def member(self) -> Flags:
        """A new array that flags the station and those on the air."""
        return on_air_with(self.columns, self.row)

    @property
    def neighbourhood(self) -> Ints:
        """The station and its neighbors on the air."""
        return self.arrays.with_neighbours(self.newcomer, self.member)
