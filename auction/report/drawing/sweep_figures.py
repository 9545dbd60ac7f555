"""The plot of a sweep: curves against one setting, or heat maps over two.

Impairing stations and timeouts have panels beside those of cost and value loss.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter

from auction.report.drawing.figures import BLUE, GREY, RED, dollar_ticks, plain_label, style_axes
from auction.report.drawing.style import Plot
from auction.report.studies.design_names import DesignName, design_names
from auction.report.studies.same_everywhere import (
    MEASURES,
    Measure,
    measures_shown,
    same_everywhere,
    sameness_line,
)
from auction.report.studies.study_measures import measure_words
from auction.report.studies.study_text import TreatmentMeans, treatment_means
from auction.results.clearance import Difference
from auction.results.columns import Row
from auction.study.design import Cell, Sweep
from auction.study.reading.sweep import cell_words
from auction.study.result import Study
from repacker.support.display import money

_WIDTH = 10  # inches
_CURVE_HEIGHT = 3.25  # inches, of a row of them
_HEAT_MAP_HEIGHT = 4  # inches, of a row of them
_PANELS_IN_A_ROW = 2
_MOST_TICKS = 12  # labeled values on an axis
_MOST_CELLS_WITH_TEXT = 7  # along a heat map's side; the report's table has the figures anyway
_TICK_CHARACTERS = 14
_LEAST_TOP_SHARE = 0.1  # of the timeouts' axis, so that a share near 0 looks it
# A color scale reaches at least so far each way, so that a trifle does not look large.
_LEAST_REACH = 0.1
_LEAST_REACH_IN_STATIONS = 1
_DARK = 0.6  # the part of a color scale beyond which a cell's text is white
_HATCH = "#99999980"  # gray, and faint enough to read through
_NOT_IN_DOLLARS = ("impairing", "timeout_share")


class _Figures(NamedTuple):
    """What is known of each treatment that has a finished run."""

    means: Mapping[str, TreatmentMeans]
    paired: Mapping[tuple[str, str], Row]  # its row of `comparison.csv` for a measure
    measures: Mapping[str, Measure]
    baseline: str
    names: Mapping[str, DesignName]


class _Patch(NamedTuple):
    """One cell of a heat map: the number that colors it, and its text."""

    shade: float
    text: str
    is_hatched: bool = False


class _Panel(NamedTuple):
    """One heat map: its title, and each design's cell."""

    title: str
    patches: dict[str, _Patch]


def sweep_figures(study: Study) -> dict[str, Figure]:
    """The `curve` or the `heat-map` of a study in which one or two settings have several values."""
    if study.sweep is None or not study.differences:
        return {}
    values = study.sweep.values
    settings = [setting for setting in values if len(values[setting]) > 1] or list(values)[:1]
    figures = _Figures(
        means={means.treatment: means for means in treatment_means(study)},
        paired={(row["treatment"], _key_of(study, row)): row for row in study.differences},
        measures=measures_shown(study),
        baseline=study.treatments[0],
        names=design_names(study),
    )
    points = _points(study.sweep, settings, figures)
    if not points or len(settings) > 2:
        return {}
    if len(settings) == 1:
        along_one = {cells[0]: name for cells, name in points.items()}
        return {"curve": _curves(settings[0], along_one, figures)}
    same = same_everywhere(study)
    if same.keys() == figures.measures.keys():
        return {}
    on_axes = {setting: values[setting] for setting in settings}
    return {"heat-map": _heat_maps(on_axes, points, figures, same, sameness_line(study, same))}


def _key_of(study: Study, comparison: Row) -> str:
    """The key among `measures_shown` for a row of `comparison.csv`."""
    name: str = comparison["measure"]
    return name if name in MEASURES else measure_words(study, comparison)


def _points(
    sweep: Sweep, settings: Sequence[str], figures: _Figures
) -> dict[tuple[Cell, ...], str]:
    """The treatment at each combination of these settings, with any others as they are listed."""
    others = [setting for setting in sweep.values if setting not in settings]
    points = {}
    for name, cells in sweep.designs.items():
        is_compared = name == figures.baseline or (name, "cost") in figures.paired
        if is_compared and all(cells[other] in sweep.values[other] for other in others):
            points[tuple(cells[setting] for setting in settings)] = name
    return points


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _ordered(cells: Sequence[Cell]) -> list[Cell]:
    """Numbers in rising order, and anything else as it was listed."""
    if all(map(_is_number, cells)):
        return sorted(cells, key=lambda cell: float(cell or 0))
    return list(cells)


def _tick_labels(cells: Sequence[Cell]) -> list[str]:
    """A label for each value, or for every so many where there are too many to read."""
    step = math.ceil(len(cells) / _MOST_TICKS)
    labels = [""] * len(cells)
    for position in range(0, len(cells), step):
        words = cell_words(cells[position])
        if len(words) > _TICK_CHARACTERS:  # the end of a path says most
            words = "\N{HORIZONTAL ELLIPSIS}" + words[1 - _TICK_CHARACTERS :]
        labels[position] = plain_label(words)
    return labels


def _new_panels(measures: Sequence[str], row_height: float) -> tuple[Figure, dict[str, Axes]]:
    rows = math.ceil(len(measures) / _PANELS_IN_A_ROW)
    columns = min(len(measures), _PANELS_IN_A_ROW)
    figure = Plot(figsize=(_WIDTH, row_height * rows), layout="constrained", dpi=150)
    numbered = enumerate(measures, 1)
    return figure, {
        measure: figure.add_subplot(rows, columns, place) for place, measure in numbered
    }


def _curves(setting: str, points: Mapping[Cell, str], figures: _Figures) -> Figure:
    """Plot each mean against the setting. A bar is the interval of the paired difference."""
    figure, panels = _new_panels(list(figures.measures), _CURVE_HEIGHT)
    cells = _ordered(list(points))
    names = [points[cell] for cell in cells]
    are_numbers = all(map(_is_number, cells))
    places = [float(cell or 0) for cell in cells] if are_numbers else list(range(len(cells)))
    look = "o-" if are_numbers else "o"

    for measure, axes in panels.items():
        style_axes(axes, setting, plain_label(figures.measures[measure].title))
        heights = [figures.means[name].of(measure) for name in names]
        axes.plot(places, heights, look, color=BLUE, clip_on=False)
        _draw_marks(axes, places, heights, [figures.names[name].mark for name in names])
        at_baseline = figures.means[figures.baseline].of(measure)
        axes.axhline(at_baseline, color=GREY, linestyle="--", linewidth=1, label="baseline")
        if are_numbers:
            are_whole = all(isinstance(cell, int) for cell in cells)
            axes.xaxis.set_major_locator(
                MaxNLocator("auto", steps=[1, 2, 5, 10], integer=are_whole)
            )
        else:
            axes.set_xticks(places, _tick_labels(cells))
    for measure in panels.keys() - _NOT_IN_DOLLARS:
        _draw_intervals(panels[measure], dict(zip(names, places, strict=True)), measure, figures)
        panels[measure].yaxis.set_major_formatter(dollar_ticks())
        bottom, _ = panels[measure].get_ylim()
        panels[measure].set_ylim(bottom=max(bottom, 0))  # where a wide interval is cut off
    impairing = panels["impairing"]
    impairing.set_ylim(0, max(impairing.get_ylim()[1], 1))
    impairing.yaxis.set_major_locator(MaxNLocator(integer=True))
    timeouts = panels["timeout_share"]
    timeouts.set_ylim(0, max(timeouts.get_ylim()[1], _LEAST_TOP_SHARE))
    timeouts.yaxis.set_major_formatter(PercentFormatter(1))
    panels["cost"].legend(frameon=False)
    return figure


def _draw_marks(
    axes: Axes, places: Sequence[float], heights: Sequence[float], marks: Sequence[str]
) -> None:
    """Ring the points of the designs that have a mark, with a shape for each kind of mark."""
    kinds = [mark for mark in dict.fromkeys(marks) if mark]
    for kind, shape in zip(kinds, cycle("sD^vph")):
        marked = [index for index, mark in enumerate(marks) if mark == kind]
        x = [places[index] for index in marked]
        y = [heights[index] for index in marked]
        axes.scatter(x, y, 150, "none", marker=shape, edgecolors=RED, label=kind, clip_on=False)


def _draw_intervals(
    axes: Axes, places: Mapping[str, float], measure: str, figures: _Figures
) -> None:
    """Draw each interval from the baseline's mean, so one that misses the dashes is significant."""
    for name, place in places.items():
        row = figures.paired.get((name, measure))
        if row and row["difference_low"] is not None:
            low = row["baseline_mean"] + row["difference_low"]
            high = row["baseline_mean"] + row["difference_high"]
            axes.plot([place, place], [low, high], "_-", color=BLUE, linewidth=1)


def _heat_maps(
    values: Mapping[str, Sequence[Cell]],
    points: Mapping[tuple[Cell, ...], str],
    figures: _Figures,
    same: Mapping[str, float],
    sameness: str,
) -> Figure:
    """Color a cell for each design, with the first setting across and the second upward.

    A measure that is the `same` everywhere has a few words in place of a map.
    """
    measures = [measure for measure in figures.measures if measure not in same]
    figure, panels = _new_panels(measures, _HEAT_MAP_HEIGHT)
    x_label, y_label = values
    across, upward = (_ordered(cells) for cells in values.values())
    grid = [[points.get((x, y)) for x in across] for y in upward]
    for measure, axes in panels.items():
        panel = _mean_panel if measure in _NOT_IN_DOLLARS else _dollar_panel
        least_reach = _LEAST_REACH_IN_STATIONS if measure == "impairing" else _LEAST_REACH
        title, patches = panel(measure, figures)
        _draw_map(axes, grid, _with_marks(patches, figures.names), least_reach)
        axes.set(title=title, xlabel=x_label, ylabel=y_label)
        axes.set_xticks(range(len(across)), _tick_labels(across))
        axes.set_yticks(range(len(upward)), _tick_labels(upward))
    if same:
        figure.supxlabel(sameness.replace("$", r"\$"), fontsize="medium")
    return figure


def _dollar_panel(measure: str, figures: _Figures) -> _Panel:
    """Each design's ratio to the baseline, or its difference if a cell to color has no ratio."""
    rows = {name: row for (name, own), row in figures.paired.items() if own == measure}
    has_ratios = all(row["ratio_of_means"] is not None for row in rows.values())
    if has_ratios:
        has_ratios = all(row["ratio_of_means"] for row in rows.values() if row["comparable"])
    as_patch = _ratio_patch if has_ratios else _difference_patch
    patches = {name: as_patch(row) for name, row in rows.items()}
    patches[figures.baseline] = _Patch(0, "baseline")
    kind = "ratio to" if has_ratios else "difference from"
    title = plain_label(figures.measures[measure].title)
    return _Panel(f"{title}: {kind} the baseline", patches)


def _ratio_patch(row: Row) -> _Patch:
    """The ratio of a design's mean to the baseline's, with its interval below."""
    ratio = row["ratio_of_means"]
    text = f"{ratio:.2f}"
    if row["ratio_of_means_low"] is not None:
        text += f"\n{row['ratio_of_means_low']:.2f}\N{EN DASH}{row['ratio_of_means_high']:.2f}"
    return _Patch(math.log(ratio) if ratio else 0, text)


def _difference_patch(row: Row) -> _Patch:
    """A design's difference from the baseline, with its interval below."""
    text = money(row["difference"], "table")
    if row["difference_low"] is not None:
        low = money(row["difference_low"], "table")
        high = money(row["difference_high"], "table")
        text += f"\n({low} to\n{high})"
    return _Patch(row["difference"], text)


def _mean_panel(measure: str, figures: _Figures) -> _Panel:
    """Each design's mean, colored by how far it is from the baseline's."""
    title, in_words = MEASURES[measure]
    means = {name: own.of(measure) for name, own in figures.means.items()}
    at_baseline = means[figures.baseline]
    patches = {name: _Patch(mean - at_baseline, in_words(mean)) for name, mean in means.items()}
    return _Panel(f"{title} (baseline {in_words(at_baseline)})", patches)


def _with_marks(
    patches: Mapping[str, _Patch], names: Mapping[str, DesignName]
) -> dict[str, _Patch]:
    """Hatch the designs that have a mark. A canceled one has no color: its $0 is no saving."""
    marked = dict(patches)
    for name, patch in patches.items():
        if mark := names[name].mark:
            shade = 0 if Difference.CANCELED.value in mark else patch.shade
            text = "\n".join([patch.text, *mark.split(", ")])
            marked[name] = _Patch(shade, text, is_hatched=True)
    return marked


def _draw_map(
    axes: Axes,
    grid: Sequence[Sequence[str | None]],
    patches: Mapping[str, _Patch],
    least_reach: float,
) -> None:
    """Draw one heat map: white at the baseline, purple below it and orange above."""
    shades = [[math.nan if name is None else patches[name].shade for name in row] for row in grid]
    widest = max(least_reach, *(abs(patch.shade) for patch in patches.values()))
    axes.imshow(
        shades,
        "PuOr_r",
        vmin=-widest,
        vmax=widest,
        origin="lower",
        aspect="auto",
        interpolation="none",
    )
    has_text = max(len(grid), len(grid[0])) <= _MOST_CELLS_WITH_TEXT
    for y, row in enumerate(grid):
        for x, name in enumerate(row):
            if name is None:
                continue
            patch = patches[name]
            if patch.is_hatched:
                corner = (x - 0.5, y - 0.5)
                axes.add_patch(Rectangle(corner, 1, 1, fill=False, hatch="//", ec=_HATCH, lw=0))
            if has_text:
                colour = "white" if abs(patch.shade) > _DARK * widest else "black"
                text = patch.text.replace("$", r"\$")
                axes.text(x, y, text, ha="center", va="center", color=colour, fontsize=7.5)
