"""The question that every method of deciding a check is given: does one more station fit?"""

from dataclasses import dataclass
from typing import NamedTuple

from repacker.kernels.arrays import Flags, Ints
from repacker.search.plan_arrays import as_rows, on_air_with
from repacker.search.walks import Walker


class Hint(NamedTuple):
    """The current plan with an earlier answer laid over some rows, which may now interfere."""

    columns: Ints
    rows: Ints


@dataclass
class StationCheck(Walker):
    """One station to place beside those of a lawful plan, who may all move.

    Attributes:
        columns: The plan. No method changes it.
        row: The station.
        threads: How many a method may use. That changes no result.
        hint: Another plan to start a search from.
    """

    columns: Ints
    row: int
    threads: int = 1
    hint: Hint | None = None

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
        """The station and its neighbours on the air."""
        return self.arrays.with_neighbours(self.newcomer, self.member)
