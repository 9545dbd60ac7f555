"""The figures that no design of a sweep changes, which need a line and not a plot."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from auction.report.studies.study_measures import ledger_measures
from auction.report.studies.study_text import treatment_means
from auction.report.text import percent
from auction.study.result import Study
from repacker.support.display import money


class Measure(NamedTuple):
    """A figure that a sweep's plot shows: its title, and how a mean of it is written."""

    title: str
    in_words: Callable[[float], str]


MEASURES = {
    "cost": Measure("Cost", partial(money, style="table")),
    "value_loss": Measure("Value loss", partial(money, style="table")),
    "impairing": Measure("Impairing stations", "{:g}".format),
    "timeout_share": Measure("Cost on timeouts", percent),
}


def measures_shown(study: Study) -> dict[str, Measure]:
    """The figures of a sweep's plot: any of the ledger, and then those of every study."""
    in_dollars = MEASURES["cost"].in_words
    ledger = {words: Measure(words.capitalize(), in_dollars) for words in ledger_measures(study)}
    return ledger | MEASURES


def same_everywhere(study: Study) -> dict[str, float]:
    """Each measure whose mean is the same at every combination of a sweep, with that mean."""
    sweep = study.sweep
    if sweep is None:
        return {}
    combinations = []
    for means in treatment_means(study):
        cells = sweep.designs[means.treatment]
        if all(cells[setting] in values for setting, values in sweep.values.items()):
            combinations.append(means)
    same = {}
    for measure in measures_shown(study):
        figures = {means.of(measure) for means in combinations}
        if len(combinations) > 1 and len(figures) == 1:
            same[measure] = figures.pop()
    return same


def sameness_line(study: Study, same: Mapping[str, float]) -> str:
    """What `same_everywhere` found, as a sentence. It is empty if that found nothing."""
    shown = measures_shown(study)
    figures = []
    for measure, mean in same.items():
        title, in_words = shown[measure]
        figures.append(f"{title.lower()} {in_words(mean)}")
    return f"The same in every design of the sweep: {', '.join(figures)}." if figures else ""
