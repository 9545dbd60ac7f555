"""What a study's report opens with: its baseline, and how the other designs stand to that."""

from collections.abc import Sequence

from auction.report import caveats
from auction.report.key_figures import KeyFigure, impairing_doubt
from auction.report.studies.design_names import design_names
from auction.report.studies.study_caveats import is_unproved_vcg
from auction.report.studies.study_measures import main_rows, measure_words
from auction.report.studies.study_text import treatment_means
from auction.report.text import how_many, percent
from auction.results.columns import Row
from auction.study.measures import NET_REVENUE
from auction.study.result import Study
from auction.study.tables import is_draft
from repacker.support.display import money

_MOST_DESIGNS = 3  # that each get a figure; of more, only the best and the worst do


def of_study(study: Study) -> list[KeyFigure]:
    """The baseline's mean cost, and how the other designs' costs stand to it."""
    all_means = treatment_means(study)
    if not all_means or all_means[0].treatment != study.treatments[0]:
        return []
    baseline = all_means[0]
    runs = [row for row in study.own_rows if row["treatment"] == baseline.treatment]
    meaning = f"The mean over {how_many(baseline.runs, 'seed')}."
    if baseline.runs > 1:
        costs = [run["cost"] for run in runs]
        meaning += f" They range from {money(min(costs), 'prose')} to {money(max(costs), 'prose')}."
    for words, mean in baseline.ledger.items():
        meaning += f" Its {words} is {money(mean, 'prose')}."
    doubts = []
    if canceled := sum(run["cancelled"] for run in runs):
        doubts.append(f"It was canceled on {canceled:,} of them. {caveats.CANCELED}")
    if any(is_unproved_vcg(run) for run in runs):
        doubts.append(f"Its mean cost is {baseline.cost_words}. {caveats.UNPROVED_VCG}")
    if baseline.timeout_share:
        doubts.append(f"Rests on timeouts: {percent(baseline.timeout_share)}.")
    if any(map(is_draft, runs)):
        doubts.append(caveats.DRAFT)
    if baseline.impairing:
        doubts.append(impairing_doubt(baseline.impairing))
    if any(run["synthetic"] for run in runs):
        doubts.append(caveats.SYNTHETIC)
    figure = KeyFigure("The baseline's cost", money(baseline.cost, "prose"), meaning, doubts)
    if study.subsets:  # whose findings are the owners' gains
        return [figure]
    return [figure, *_of_designs(study)]


def _of_designs(study: Study) -> list[KeyFigure]:
    """Each design against the baseline on the main measure, or of many only the best and worst.

    Those two are picked from the designs that bought what the baseline did.
    """
    costs = main_rows(study, study.differences)
    names = design_names(study)
    if len(costs) <= _MOST_DESIGNS:
        return [_against_baseline(study, str(names[row["treatment"]]), row, []) for row in costs]
    alike = sorted((row for row in costs if row["comparable"]), key=lambda row: row["difference"])
    figures = []
    if len(alike) == 1:
        figures.append(_against_baseline(study, str(names[alike[0]["treatment"]]), alike[0], []))
    elif alike:
        luck = f"It was picked from {len(alike):,} designs on these seeds, so some of this is luck."
        extremes = {"Cheapest other design": alike[0], "Most expensive": alike[-1]}
        if alike[0]["measure"] == NET_REVENUE:
            extremes = {"Best other design": alike[-1], "Worst": alike[0]}
        for label, row in extremes.items():
            figures.append(
                _against_baseline(study, f"{label}: {names[row['treatment']]}", row, [luck])
            )
    if others := [names[row["treatment"]] for row in costs if not row["comparable"]]:
        marks = "; ".join(dict.fromkeys(name.mark for name in others))
        meaning = f"Left out here, for not buying what the baseline did: {marks}."
        figures.append(KeyFigure("Passed over", how_many(len(others), "design"), meaning))
    return figures


def _against_baseline(study: Study, label: str, row: Row, more_doubts: Sequence[str]) -> KeyFigure:
    """The figure for a row of `comparison.csv`."""
    measure = measure_words(study, row)
    meaning = f"Its mean {measure}."
    doubts = []
    if row["ratio_of_means"] is not None:
        meaning = f"Its mean {measure} is {row['ratio_of_means']:.2f} times the baseline's."
    low = row["ratio_of_means_low"]
    high = row["ratio_of_means_high"]
    if low is not None:
        meaning += f" The 95% interval is {low:.2f} to {high:.2f}."
        if low < 1 < high:
            doubts.append("It includes 1, so the difference could be due to chance.")
    if not row["comparable"]:
        doubts.append(caveats.other_result("It", row["caveat"]) + ".")
    elif row["caveat"]:
        doubts.append(f"It {row['caveat']}.")
    return KeyFigure(label, money(row["mean"], "prose"), meaning, [*doubts, *more_doubts])
