"""The plots. They use no pyplot, so they need no display."""

from collections import Counter
from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from auction.outcome import Outcome
from auction.report.style import Plot, Plots, default_style
from auction.report.text import money
from auction.study.folder import Study
from repacker.errors import printable

# Okabe and Ito's palette, for readers with any kind of colour vision. Shapes differ as well.
BLUE, ORANGE, GREEN, RED, SKY, PINK, GREY = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#777777"),
)
_WIDTH = 5.0


def new_axes(x: str, y: str, height: float = 3.5) -> tuple[Figure, Axes]:
    figure = Plot(figsize=(_WIDTH, height), layout="constrained", dpi=150)
    axes = figure.subplots()
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8e8e8")
    return figure, axes


def _dollars() -> FuncFormatter:
    return FuncFormatter(lambda amount, _: _plain(money(amount)))


def _plain(text: str, most: int = 32) -> str:
    """Short, and with dollar signs that matplotlib will not read as mathematics."""
    text = printable(text)
    return (text if len(text) <= most else text[: most - 1] + "\u2026").replace("$", r"\$")


@default_style()
def run_figures(run: Outcome) -> Plots:
    """Those for which the run has something to show."""
    makers = {
        "map": _map,
        "clock": _clock,
        "cost": _cost,
        "payments": _payments,
        "channels": _channels,
        "methods": _methods,
    }
    return Plots({name: figure for name, make in makers.items() if (figure := make(run))})


def _map(run: Outcome) -> Figure | None:
    placed = [
        row for row in run.rows["stations"] if None not in (row["latitude"], row["longitude"])
    ]
    if not placed:
        return None
    figure, axes = new_axes("Longitude", "Latitude")
    styles = (
        ("unchanged", GREY, "o"),
        ("repacked", BLUE, "o"),
        ("winner", ORANGE, "^"),
        ("impairing", "black", "x"),
    )
    for outcome, colour, marker in styles:
        if own := [(r["longitude"], r["latitude"]) for r in placed if r["outcome"] == outcome]:
            x, y = zip(*own, strict=True)
            axes.scatter(
                x, y, s=9, c=colour, marker=marker, linewidths=0.6, alpha=0.7, label=outcome
            )
    axes.set_aspect(1.3, adjustable="datalim")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def _by_round(
    run: Outcome, y: str, lines: Sequence[tuple[str, str, str, str]]
) -> tuple[Figure, Axes]:
    rounds = run.rows["rounds"]
    staged = rounds[-1]["stage"] > 1
    figure, axes = new_axes("Round, through all stages" if staged else "Round", y)
    for column, label, colour, style in lines:
        axes.plot([row[column] for row in rounds], style, color=colour, label=label)
    for at, row in enumerate(rounds):
        if staged and row["round"] == 0:
            axes.axvline(at, color=GREY, linewidth=0.6)
            axes.text(
                at, 1.01, f"S{row['stage']}", transform=axes.get_xaxis_transform(), color=GREY
            )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(bottom=0)
    return figure, axes


def _clock(run: Outcome) -> Figure | None:
    if not run.rows["rounds"]:
        return None
    return _by_round(run, "Base price", [("base_price", "", BLUE, "-")])[0]


def _cost(run: Outcome) -> Figure | None:
    if not run.rows["rounds"]:
        return None
    lines = [("total_offers", "all standing offers", BLUE, "--"), ("cost", "frozen", ORANGE, "-")]
    figure, axes = _by_round(run, "", lines)
    axes.yaxis.set_major_formatter(_dollars())
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def _payments(run: Outcome) -> Figure | None:
    winners = [row for row in run.rows["stations"] if row["outcome"] == "winner"]
    if not winners:
        return None
    on_timeouts = run.timeout_payments
    figure, axes = new_axes("Value given up", "Payment")
    for doubtful, label, colour, marker in (
        (False, "winner", BLUE, "o"),
        (True, "rests on a timeout", RED, "x"),
    ):
        if own := [row for row in winners if (row["facility_id"] in on_timeouts) == doubtful]:
            x, y = ([max(row[key], 1) for row in own] for key in ("value_lost", "payment"))
            axes.scatter(
                x, y, s=14, c=colour, marker=marker, alpha=0.65, linewidths=0.9, label=label
            )
    amounts = [max(row[key], 1) for row in winners for key in ("value_lost", "payment")]
    ends = (min(amounts) / 3.2, max(amounts) * 3.2)
    axes.plot(ends, ends, ":", color=GREY, label="paid its value")
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_dollars())
        axis.set_minor_formatter(NullFormatter())
    figure.legend(
        loc="outside upper center", ncols=3, frameon=False, columnspacing=1, handletextpad=0.2
    )
    return figure


def _channels(run: Outcome) -> Figure | None:
    if not (used := Counter(run.plan.values())):
        return None
    figure, axes = new_axes("Channel", "Stations")
    axes.bar(list(used), list(used.values()), color=BLUE)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _methods(run: Outcome) -> Figure | None:
    counts = Counter((row["verdict"], row["method"] or "custom") for row in run.rows["checks"])
    if trivial := sum(run.summary["checks"].values()) - counts.total():
        counts["feasible", "greedy"] = trivial
    if not counts:
        return None
    order = sorted(counts, key=lambda key: (key[0], -counts[key]))[:20]
    figure, axes = new_axes("Checks (log scale)", "")
    colours = [{"feasible": BLUE, "infeasible": ORANGE}.get(verdict, GREY) for verdict, _ in order]
    bars = axes.barh(range(len(order)), [counts[key] for key in order], color=colours, log=True)
    axes.bar_label(bars, [f"{counts[key]:,}" for key in order], padding=3)
    axes.set_yticks(
        range(len(order)), [_plain(f"{verdict}: {method}") for verdict, method in order]
    )
    axes.set_xlim(0.5, max(counts.values()) * 12)
    axes.invert_yaxis()
    return figure


@default_style()
def comparison_figures(clock: Outcome, vcg: Outcome) -> Plots:
    figures = {"clock-payments": _payments(clock), "vcg-payments": _payments(vcg)}
    return Plots({name: figure for name, figure in figures.items() if figure})


@default_style()
def study_figures(study: Study) -> Plots:
    figures = Plots({"tradeoff": _tradeoff(study)} if study.rows else {})
    for measure in ("cost", "value_loss"):
        if any(row["measure"] == measure for row in study.differences):
            figures[f"paired-{measure.replace('_', '-')}"] = _paired(study, measure)
    return figures


def _tradeoff(study: Study) -> Figure:
    figure, axes = new_axes("Value loss", "Cost", 3.5 + 0.22 * min(len(study.treatments), 30))
    styles = zip(cycle((BLUE, ORANGE, GREEN, RED, SKY, PINK, "black")), cycle("o^sDvPX*"))
    dots = []
    for name, (colour, marker) in zip(study.treatments, styles, strict=False):
        x, y = (
            [r[key] for r in study.rows if r["treatment"] == name] for key in ("value_loss", "cost")
        )
        dots.append(axes.scatter(x, y, c=colour, marker=marker, alpha=0.8))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_dollars())
    axes.xaxis.set_major_locator(MaxNLocator(4))
    labels = [" " + _plain(name, 45) for name in study.treatments]  # a leading _ would hide one
    figure.legend(dots[:30], labels[:30], loc="outside lower left", frameon=False)
    return figure


def _paired(study: Study, measure: str) -> Figure:
    rows = [row for row in study.differences if row["measure"] == measure]
    first = study.treatments[0]
    base = {row["seed"]: row[measure] for row in study.rows if row["treatment"] == first}
    figure, axes = new_axes(
        f"Difference from {_plain(first, 20)}", "", 1.3 + 0.5 * min(len(rows), 40)
    )
    for at, row in enumerate(rows):
        own = [r for r in study.rows if r["treatment"] == row["treatment"] and r["seed"] in base]
        seeds = [r[measure] - base[r["seed"]] for r in own]
        axes.scatter(seeds, [at + 0.2] * len(seeds), s=12, c=GREY, alpha=0.6)
        if row["difference_low"] is not None:
            axes.plot([row["difference_low"], row["difference_high"]], [at, at], color=BLUE)
        axes.scatter(row["difference"], at, c=BLUE, marker="D")
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_yticks(range(len(rows)), [_plain(row["treatment"], 20) for row in rows])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.xaxis.set_major_formatter(_dollars())
    axes.xaxis.set_major_locator(MaxNLocator(3))
    return figure
