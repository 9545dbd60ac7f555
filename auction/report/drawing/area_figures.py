"""The plots that rank areas by their payments."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from auction.report.area_tables import AreaPayments, ranked_areas, real_payments
from auction.report.drawing.figures import (
    BLUE,
    COLOURS,
    LEGEND_LINE_INCHES,
    MARKERS,
    RED,
    dollar_ticks,
    marked_label,
    new_axes,
    plain_label,
)
from auction.report.studies.design_names import DesignName
from auction.report.text import area_name, has_areas
from auction.results.columns import AreaRow
from auction.results.outcome import Outcome

_MOST_AREAS = 15  # so that a phone shows the whole plot; the table has the rest
_NAME_CHARACTERS = 24
_LEGEND_CHARACTERS = 60
_ROW_INCHES = 0.24
_AXIS_INCHES = 0.7
_ROOM_PAST_LONGEST = 1.05  # so that the longest bar does not touch the edge

Area = TypeVar("Area")


def run_areas(run: Outcome) -> Figure | None:
    """Plot the most expensive areas as bars, with the part on timeouts and any real payments."""
    paid = [row for row in ranked_areas(run) if row["payments"] or real_payments(row)]
    if not has_areas(paid):
        return None
    rows = _largest(paid, lambda row: max(row["payments"], real_payments(row)))
    figure, axes = _ranked_axes([area_name(row) for row in rows], "Payments", legend_lines=2)
    positions = range(len(rows))
    doubtful = [row["timeout_payments"] for row in rows]
    others = [row["payments"] - row["timeout_payments"] for row in rows]
    axes.barh(positions, others, color=BLUE, label="paid")
    if any(doubtful):
        axes.barh(positions, doubtful, left=others, color=RED, label="paid, on a timeout")
    if "real_payments" in rows[0]:
        _draw_real_auction(axes, rows)
    axes.set_xlim(0, axes.dataLim.xmax * _ROOM_PAST_LONGEST)
    figure.legend(loc="outside upper right", ncols=2, frameon=False, columnspacing=1)
    return figure


def _draw_real_auction(axes: Axes, rows: Sequence[AreaRow]) -> None:
    """Mark its payments in each area and, where they differ, those to the market's own stations."""
    positions = range(len(rows))
    real = np.array([row["real_payments"] for row in rows], float)  # a blank is not drawn
    in_market = np.array([row["real_payments_in_market"] for row in rows], float)
    lacks_some = not np.isnan(in_market).all() and (real != in_market).any()
    label = "real, whole area" if lacks_some else "the real auction"
    axes.plot(real, positions, "kD", mfc="white", ms=5, label=label, clip_on=False)
    if lacks_some:
        axes.plot(in_market, positions, "kD", ms=3.5, label="real, these stations", clip_on=False)


def _largest(areas: Sequence[Area], size: Callable[[Area], float]) -> list[Area]:
    """As many of the largest areas as a plot holds, in the order given."""
    kept = sorted(areas, key=size, reverse=True)[:_MOST_AREAS]
    return [area for area in areas if area in kept]


def compared_areas(
    areas: Sequence[AreaPayments], results: Mapping[str, DesignName], x_label: str
) -> Figure:
    """Plot the most expensive areas, with a mark for each of the first few named results."""
    areas = _largest(areas, lambda area: area.highest)
    shown = list(results)[: len(COLOURS)]
    figure, axes = _ranked_axes([each.area for each in areas], x_label, len(shown))
    for result, colour, marker in zip(shown, COLOURS, MARKERS, strict=False):
        positions = [y for y, each in enumerate(areas) if result in each.payments]
        payments = [areas[y].payments[result] for y in positions]
        # The space is there because a legend leaves out any label that starts with an underscore.
        label = " " + marked_label(results[result], _LEGEND_CHARACTERS)
        axes.scatter(
            payments, positions, c=colour, marker=marker, alpha=0.8, label=label, clip_on=False
        )
    axes.set_xlim(left=0)
    title = None if len(shown) == len(results) else f"The first {len(shown)} treatments"
    figure.legend(loc="outside lower left", frameon=False, title=title)
    return figure


def _ranked_axes(names: Sequence[str], x_label: str, legend_lines: int) -> tuple[Figure, Axes]:
    """Axes with a row for each name, the first at the top, and dollars along the bottom."""
    height = _AXIS_INCHES + _ROW_INCHES * len(names) + LEGEND_LINE_INCHES * legend_lines
    figure, axes = new_axes(x_label, "", height)
    axes.set_yticks(range(len(names)), [plain_label(name, _NAME_CHARACTERS) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.xaxis.set_major_formatter(dollar_ticks())
    axes.xaxis.set_major_locator(MaxNLocator(4))
    return figure, axes
