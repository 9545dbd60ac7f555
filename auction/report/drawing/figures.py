"""What the plots share: colors, axes and labels. They use no pyplot, so they need no display."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from auction.report.drawing.style import Plot
from auction.report.studies.design_names import DesignName
from repacker.support.display import money
from repacker.support.errors import printable

# Okabe and Ito's palette, for readers with any kind of color vision. Shapes differ as well.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
SKY = "#56B4E9"
PINK = "#CC79A7"
GREY = "#777777"
# Several treatments in one plot take these in turn.
COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, PINK, "black")
MARKERS = "o^sDvPX*"

_WIDTH = 5.0  # inches
USUAL_HEIGHT = 3.5
LEGEND_LINE_INCHES = 0.22


def new_axes(x_label: str, y_label: str, height: float = USUAL_HEIGHT) -> tuple[Figure, Axes]:
    """A new figure, `height` inches high, and its one pair of labeled axes."""
    figure = Plot(figsize=(_WIDTH, height), layout="constrained", dpi=150)
    axes = figure.subplots()
    style_axes(axes, x_label, y_label)
    return figure, axes


def style_axes(axes: Axes, x_label: str, y_label: str) -> None:
    """Give axes their labels and a light grid."""
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8e8e8")


def dollar_ticks() -> FuncFormatter:
    """A formatter that labels an axis's ticks with short amounts, such as `$1.25bn`."""
    return FuncFormatter(lambda amount, _: plain_label(money(amount, "table")))


def marked_label(design: DesignName, most_characters: int, gap: str = " ") -> str:
    """A design's name cut short, and after the `gap` any mark that it has, which is never cut."""
    label = plain_label(design.name, most_characters)
    return f"{label}{gap}({design.mark})" if design.mark else label


def plain_label(text: str, most_characters: int = 32) -> str:
    """A text cut short, and with dollar signs that matplotlib will not read as mathematics."""
    label = printable(text)
    if len(label) > most_characters:
        label = label[: most_characters - 1] + "\N{HORIZONTAL ELLIPSIS}"
    return label.replace("$", r"\$")
