"""Tables that read well in a terminal and paste into the docs."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

MILLION = 1e6
BILLION = 1e9


class MarkdownTable(NamedTuple):
    """A table's headings and cells."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def __str__(self) -> str:
        return "\n".join(table_lines(self.header, self.rows))


def span(low: float, high: float, decimals: int) -> str:
    """A range such as `1.2-3.4`, or one figure if both ends print the same."""
    ends = dict.fromkeys(f"{end:z.{decimals}f}" for end in (low, high))
    return (" to " if low < 0 else "-").join(ends)


def mean_and_range(sample: Iterable[float], decimals: int = 1) -> str:
    """A mean with its range over the seeds, as in `2.5 (1-4)`. The range of a count is whole."""
    figures = list(sample)
    are_counts = all(isinstance(figure, int) for figure in figures)
    ends = span(min(figures), max(figures), 0 if are_counts else decimals)
    if min(figures) == max(figures):
        return ends
    return f"{fmean(figures):z.{decimals}f} ({ends})"


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    for row in (header, ["---"] * len(header), *rows):
        yield "| " + " | ".join(map(str, row)) + " |"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n", *table_lines(header, rows), "", sep="\n", flush=True)
