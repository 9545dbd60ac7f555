"""The plot of the revenue curve, beside the four real figures that it rests on."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from auction.report.drawing.figures import BLUE, GREY, ORANGE, dollar_ticks, new_axes
from auction.results.outcome import Outcome
from auction.rules.revenue import FCC_DEMAND_EXPONENT, REAL_BLOCKS, REAL_REVENUES, RevenueCurve
from auction.settings.derived import curve_of

_HEIGHT = 4.0  # inches, with room for the legend


def revenue_figure(run: Outcome) -> Figure | None:
    """Plot revenue by blocks, with what each of the run's stages had to cover."""
    curve = curve_of(run.summary["settings"])
    if curve is None:
        return None
    stages = run.rows["stages"]
    figure, axes = new_axes("Blocks", "", _HEIGHT)
    blocks = range(max(*REAL_REVENUES, stages[0]["blocks"]) + 1)
    real_curve = RevenueCurve(REAL_REVENUES[REAL_BLOCKS], FCC_DEMAND_EXPONENT)
    axes.plot(
        blocks, list(map(curve.before_impairment, blocks)), color=BLUE, label="this run's curve"
    )
    axes.plot(
        blocks,
        list(map(real_curve.before_impairment, blocks)),
        "--",
        color=GREY,
        label="at the 2017 value",
    )
    axes.plot(
        list(REAL_REVENUES),
        list(REAL_REVENUES.values()),
        "kD",
        mfc="white",
        label="the real stages",
    )
    needed = [stage["full_cost"] + (stage["fixed_costs"] or 0) for stage in stages]
    axes.plot(
        [stage["blocks"] for stage in stages],
        needed,
        "^",
        color=ORANGE,
        label="full and fixed costs",
    )
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(dollar_ticks())
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
