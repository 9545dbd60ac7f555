"""Which measures a study is shown by, and what they are called."""

from collections.abc import Sequence

from auction.report.text import per_person
from auction.results.columns import Row
from auction.study.measures import COST, FULL_COST, NET_REVENUE, Measure, measures_for, price_of
from auction.study.result import Study, asked_measures
from auction.study.tables import measure_in


def main_measure(study: Study, measures: Sequence[Measure]) -> Measure:
    """Of a design's measures, the one that leads: that of any choice, or else its full cost."""
    name = COST.name if study.subsets else FULL_COST  # as the owners' gains are ranked
    if study.choose and study.choose.least != "value_loss":
        name = study.choose.least or NET_REVENUE
    return next((measure for measure in measures if measure.name == name), COST)


def main_rows(study: Study, comparisons: Sequence[Row]) -> list[Row]:
    """Of some rows of `comparison.csv`, each design's for its main measure."""
    by_treatment: dict[str, dict[Measure, Row]] = {}
    for row in comparisons:
        by_treatment.setdefault(row["treatment"], {})[measure_in(row)] = row
    return [rows[main_measure(study, list(rows))] for rows in by_treatment.values()]


def ledger_measures(study: Study) -> dict[str, Measure]:
    """The measures that a study has beyond the usual ones, by their names in words.

    Unless it lists prices, the full cost is each run's own.
    """
    rows = study.own_rows
    measures = {}
    if any(map(price_of, rows)) and not study.impairment_costs:
        measures["full cost"] = Measure(FULL_COST)
    for measure in measures_for(rows, rows, asked_measures(study)) if rows else ():
        if measure.name == NET_REVENUE or (measure.name == FULL_COST and study.impairment_costs):
            measures[_words(measure, names_price=True)] = measure
    return measures


def measure_words(study: Study, comparison: Row) -> str:
    """What the measure of a row of `comparison.csv` is called."""
    return _words(measure_in(comparison), names_price=bool(study.impairment_costs))


def _words(measure: Measure, names_price: bool) -> str:
    words = measure.name.replace("_", " ")
    if names_price and measure.price is not None:
        return f"{words} at {per_person(measure.price)}"
    return words
