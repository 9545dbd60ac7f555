"""The plots of a study."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from auction.report.area_tables import study_areas
from auction.report.drawing.area_figures import compared_areas
from auction.report.drawing.figures import (
    BLUE,
    COLOURS,
    GREY,
    LEGEND_LINE_INCHES,
    MARKERS,
    USUAL_HEIGHT,
    dollar_ticks,
    marked_label,
    new_axes,
    plain_label,
)
from auction.report.drawing.style import Plots, default_style
from auction.report.drawing.sweep_figures import sweep_figures
from auction.report.studies.design_names import DesignName, design_names
from auction.report.text import per_person
from auction.results.columns import Row
from auction.study.reading.sweep import cell_words
from auction.study.result import Study
from auction.study.tables import measure_in, pairings, runs_by_treatment

# The plot of cost against value loss grows by a line of its legend for each treatment.
_MOST_IN_LEGEND = 30
_LEGEND_CHARACTERS = 45

# A plot of paired differences grows by a row for each treatment, up to a limit.
_MOST_FULL_ROWS = 40
_ROW_INCHES = 0.5
_AXIS_INCHES = 1.3
_NAME_CHARACTERS = 20


@default_style()
def study_figures(study: Study) -> Plots:
    """The plots for which the study has something to show."""
    figures = Plots(sweep_figures(study))
    if study.rows:
        figures["tradeoff"] = _tradeoff(study)
    by_measure: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in study.differences:  # of several prices for the full cost, the first is drawn
        by_measure[row["measure"]].setdefault(row["treatment"], row)
    by_measure.pop("winners", None)
    for measure, rows in by_measure.items():
        figures[f"paired-{measure.replace('_', '-')}"] = _paired(study, list(rows.values()))
    if areas := study_areas(study):
        figures["areas"] = compared_areas(areas, design_names(study), "Mean payments")
    return figures


def _tradeoff(study: Study) -> Figure:
    """Plot cost against value loss, with a point for each run and a look for each treatment."""
    legend_lines = min(len(study.treatments), _MOST_IN_LEGEND)
    figure, axes = new_axes("Value loss", "Cost", USUAL_HEIGHT + LEGEND_LINE_INCHES * legend_lines)
    dots = []
    labels = []
    names = _short_names(study)
    by_treatment = runs_by_treatment(study.treatments, study.own_rows)
    for treatment, colour, marker in zip(study.treatments, cycle(COLOURS), cycle(MARKERS)):
        runs = by_treatment[treatment].values()
        losses = [run["value_loss"] for run in runs]
        costs = [run["cost"] for run in runs]
        dots.append(axes.scatter(losses, costs, c=colour, marker=marker, alpha=0.8))
        # The space is there because a legend leaves out any label that starts with an underscore.
        labels.append(" " + marked_label(names[treatment], _LEGEND_CHARACTERS))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(dollar_ticks())
    axes.xaxis.set_major_locator(MaxNLocator(4))
    figure.legend(
        dots[:legend_lines],
        labels[:legend_lines],
        loc="outside lower left",
        frameon=False,
        title=_varied(study) or None,
    )
    return figure


def _paired(study: Study, rows: Sequence[Row]) -> Figure:
    """Plot each treatment's differences from the baseline: by seed, their mean and its interval."""
    baseline = plain_label(study.treatments[0], _NAME_CHARACTERS)
    height = _AXIS_INCHES + _ROW_INCHES * min(len(rows), _MOST_FULL_ROWS)
    label = f"Difference from {baseline}"
    if study.impairment_costs and rows[0]["impairment_price"] is not None:
        label += plain_label(f", at {per_person(rows[0]['impairment_price'])}")
    figure, axes = new_axes(label, _varied(study), height)
    paired = pairings(study.treatments, study.own_rows)
    for y, row in enumerate(rows):
        pairs = zip(*paired[row["treatment"]], strict=True)
        measure = measure_in(row)
        by_seed = [measure.of(run) - measure.of(baseline_run) for run, baseline_run in pairs]
        just_below = [y + 0.2] * len(by_seed)
        axes.scatter(by_seed, just_below, s=12, c=GREY, alpha=0.6)
        if row["difference_low"] is not None:
            axes.plot([row["difference_low"], row["difference_high"]], [y, y], color=BLUE)
        fill = BLUE if row["comparable"] else "white"
        axes.scatter(row["difference"], y, c=fill, edgecolors=BLUE, marker="D", zorder=3)
    axes.axvline(0, color="black", linewidth=0.8)
    names = _short_names(study)
    labels = [marked_label(names[row["treatment"]], _NAME_CHARACTERS, "\n") for row in rows]
    axes.set_yticks(range(len(rows)), [label.replace(", other", ",\nother") for label in labels])
    axes.set_ylim(len(rows) - 0.4, -0.6)  # the first row is at the top
    axes.xaxis.set_major_formatter(dollar_ticks())
    axes.xaxis.set_major_locator(MaxNLocator(3))
    return figure


def _short_names(study: Study) -> dict[str, DesignName]:
    """What a plot calls the treatments. In a sweep that is their values, under `_varied`."""
    names = design_names(study)
    if study.sweep:
        for treatment in study.treatments[1:]:
            values = ", ".join(map(cell_words, study.sweep.designs[treatment].values()))
            names[treatment] = names[treatment]._replace(name=values)
    return names


def _varied(study: Study) -> str:
    """The settings that a study varies, a line each."""
    return ",\n".join(map(plain_label, study.sweep.values)) if study.sweep else ""
