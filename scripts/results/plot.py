"""One plot of every design against its baseline, with the published figures marked."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from auction.report.drawing.figures import BLUE, GREY, ORANGE, plain_label, style_axes
from auction.report.drawing.style import Plot, default_style
from scripts.results.designs import DESIGNS, sweep_label
from scripts.results.figures import USUAL_PRICE, Ratio, SavedResults

_FRESH_OFFSET = 0.28  # of a row, so that the two intervals do not hide each other
_TICKS = (1, 1.2, 1.5, 2, 3, 5, 8)  # in each decade


class Row(NamedTuple):
    """What is drawn for one design."""

    label: str
    ratio: Ratio
    fresh: Ratio | None
    published: float | None = None


@default_style()
def designs_plot(saved: SavedResults) -> Figure:
    """The changes of rule by cost, above the two searches by full cost."""
    figure = Plot(figsize=(10, 10), layout="constrained", dpi=110)
    halves = figure.add_gridspec(2, height_ratios=(2, 3))
    rules = figure.add_subfigure(halves[0]).subplots()
    _draw(
        rules, "Changes to the FCC's rules", "Cost, as a ratio to the baseline's", _rule_rows(saved)
    )
    rules.legend(loc="lower right", frameon=False)
    full_cost = rf"Full cost ratio, at \${USUAL_PRICE} a person"
    reserves, exponents = figure.add_subfigure(halves[1]).subplots(1, 2)
    _draw(reserves, "Reserves", full_cost, _sweep_rows(saved, "reserve"))
    _draw(exponents, "Exponents, where not 0.5", full_cost, _sweep_rows(saved, "best-volumes"))
    about = saved.about["checkers"]
    figure.suptitle(about["market"] + (" (a model)" if about["synthetic"] else ""))
    return figure


def _rule_rows(saved: SavedResults) -> list[Row]:
    rows = []
    for design in DESIGNS:
        ratio = saved.pair(design.study, design.treatment).cost
        fresh = saved.fresh_pair(design.study, design.treatment)
        rows.append(Row(design.label, ratio, fresh.cost if fresh else None, design.published_cost))
    return rows


def _sweep_rows(saved: SavedResults, study: str) -> list[Row]:
    rows = []
    for name in saved.designs(study)[1:]:
        ratio = saved.pair(study, name).full_cost()
        fresh = saved.fresh_pair(study, name)
        rows.append(Row(sweep_label(name), ratio, fresh.full_cost() if fresh else None))
    return sorted(rows, key=lambda row: row.ratio.mean)


def _draw(axes: Axes, title: str, measure: str, rows: Sequence[Row]) -> None:
    style_axes(axes, measure, "")
    axes.axvline(1, color=GREY, linewidth=1)
    own = {place: row.ratio for place, row in enumerate(rows)}
    fresh = {place + _FRESH_OFFSET: row.fresh for place, row in enumerate(rows) if row.fresh}
    _intervals(axes, own, "o", BLUE, "The study's seeds, with the 95% interval")
    _intervals(axes, fresh, "s", ORANGE, "Fresh seeds")
    published = {place: row.published for place, row in enumerate(rows) if row.published}
    axes.plot(list(published.values()), list(published), "kx", markersize=8, label="Published")
    axes.set_yticks(range(len(rows)), [plain_label(row.label, 40) for row in rows], fontsize=9)
    axes.set(title=title, xscale="log", ylim=(len(rows) - 0.3, -0.7))
    axes.xaxis.set_major_locator(LogLocator(subs=_TICKS))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))


def _intervals(
    axes: Axes, by_place: dict[int, Ratio] | dict[float, Ratio], marker: str, color: str, label: str
) -> None:
    ratios = by_place.values()
    means = [ratio.mean for ratio in ratios]
    axes.hlines(list(by_place), [r.low for r in ratios], [r.high for r in ratios], color=color)
    axes.plot(means, list(by_place), marker, color=color, markersize=4, label=label)
