"""What `auction withhold` found, in words, for the terminal and the report."""

from collections.abc import Iterable

from auction.report.studies.design_names import design_names
from auction.report.studies.study_caveats import caveats
from auction.report.text import percent
from auction.results.columns import Row
from auction.study.result import Study
from auction.study.withholding import GREEDY
from repacker.support.display import money
from repacker.support.errors import counted, printable

_MOST_SHOWN = 15  # rows of the ranking, on a terminal
_HEADINGS: tuple[str, ...] = (
    "Owner",
    "Withholds",
    "Gain",
    "Adds to the cost",
    "Impairing",
    "On timeouts",
)


def withholding_text(study: Study) -> str:
    """The ranking for the terminal: one owner's subsets, or else each owner's best."""
    gains = study.gains
    if not gains:
        return "\n".join(withholding_caveats(study))
    best = _best_of_each_owner(gains)
    ranking = best if len(best) > 1 else gains
    names = design_names(study)
    table = [_HEADINGS]
    for row in ranking[:_MOST_SHOWN]:
        table.append(_cells(row, names[row["treatment"]].mark))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
    if len(ranking) > _MOST_SHOWN:
        lines.append(f"and {len(ranking) - _MOST_SHOWN:,} more")
    return "\n".join([*lines, *summary_lines(study), *withholding_caveats(study)])


def _best_of_each_owner(gains: Iterable[Row]) -> list[Row]:
    """Each owner's first row of the ranking."""
    best: dict[object, Row] = {}
    for row in gains:
        best.setdefault(row["owner"], row)
    return list(best.values())


def summary_lines(study: Study) -> list[str]:
    """Who gains most, if anyone does, and the truthful auction that the gains are against."""
    gains = study.gains
    if not gains:
        return []
    first = gains[0]
    if not first["comparable"]:
        verdict = "No gain: no subset that was tried lets the auction buy what a truthful one does."
    elif first["gain"] > 0:
        owner = printable(first["owner"])
        withheld = printable(first["withheld"])
        verdict = f"{owner} gains most: {with_interval(first, 'gain')}, by withholding {withheld}."
        if first["gain_low"] is not None and first["gain_low"] <= 0:
            verdict += " That could be due to chance, since its interval includes 0."
    elif any(row["gain"] > 0 for row in gains):
        verdict = "No gain: each subset that pays its owner more changes what the auction buys."
    else:
        verdict = "No gain: no subset that was tried pays its owner more than bidding truthfully."
    truthful = (
        f"With everyone truthful the auction costs {money(first['truthful_cost'], 'table')}, "
        f"{percent(first['truthful_timeout_share'])} of it on timeouts, and has "
        f"{first['truthful_impairing']:g} impairing."
    )
    return [verdict, truthful]


def withholding_caveats(study: Study) -> list[str]:
    """What a reader must know before trusting the ranking."""
    lines = []
    if len(study.seeds) > 1:
        lines.append(
            f"Means over {len(study.seeds):,} seeds, with 95% intervals. The subsets are ranked on "
            "those same seeds, so the top gains are biased upward."
        )
    else:
        lines.append("These are the figures of one seed; --seeds N gives means and intervals.")
    subsets = (study.subsets or {}).values()
    if greedy := dict.fromkeys(subset.owner for subset in subsets if subset.search == GREEDY):
        owners = printable(counted(greedy, "owner"))
        lines.append(f"The search was greedy for {owners}, and may have missed a better subset.")
    return lines + caveats(study)


def with_interval(row: Row, column: str) -> str:
    """The dollars in a column of `withholding.csv`, with their interval if they have one."""
    low = row[f"{column}_low"]
    high = row[f"{column}_high"]
    if low is None or low == high:
        return money(row[column], "table")
    return f"{money(row[column], 'table')} ({money(low, 'table')} to {money(high, 'table')})"


def gain_words(row: Row, mark: str) -> str:
    """A subset's gain with its interval, and with the mark that its runs have, if any."""
    words = with_interval(row, "gain")
    return f"{words} ({mark})" if mark else words


def _cells(row: Row, mark: str) -> tuple[str, ...]:
    """One line of the ranking, under `_HEADINGS`."""
    return (
        printable(row["owner"]),
        printable(row["withheld"]),
        gain_words(row, mark),
        with_interval(row, "added_cost"),
        f"{row['impairing']:g}",
        percent(row["timeout_share"]),
    )
