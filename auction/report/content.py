"""What each kind of page says: the variables that its template is filled with."""

from functools import partial
from typing import Any, NamedTuple

from auction.fcc.comparison import compare
from auction.report import comparison_text, key_figures, origin, text
from auction.report.area_tables import comparison_areas, ranked_areas, study_areas
from auction.report.run_ledger import impairing_stations, ledger_lines, ledger_notes
from auction.report.station_map import map_data
from auction.report.studies import study_caveats, study_key_figures, study_text, withholding_text
from auction.report.studies.design_names import design_names
from auction.report.studies.same_everywhere import same_everywhere, sameness_line
from auction.report.studies.station_table import station_table
from auction.report.studies.study_ledger import stage_means
from auction.report.studies.study_measures import ledger_measures, measure_words
from auction.results.columns import StationRow
from auction.results.outcome import Outcome
from auction.story.sentences import value_words
from auction.study.result import Study

_MOST_TREATMENTS_BY_AREA = 30  # columns of a study's table of areas; `areas.csv` has them all


class _StationInBoth(NamedTuple):
    """One station's rows in the two runs of a comparison."""

    clock: StationRow
    vcg: StationRow


def run_content(run: Outcome) -> dict[str, Any]:
    """The variables of `run.html`."""
    areas = ranked_areas(run)
    return {
        "title": text.title(run.summary),
        "sentence": origin.run_sentence(run),
        "answers": key_figures.of_run(run),
        "command": origin.run_command(run),
        "headlines": text.headlines(run),
        "summary": run.summary,
        "ledger": ledger_lines(run),
        "ledger_notes": ledger_notes(run),
        "impairing": impairing_stations(run),
        "last_rounds": {row["stage"]: frame for frame, row in enumerate(run.rows["rounds"])},
        "areas": areas if text.has_areas(areas) else [],
        "on_timeouts": run.timeout_payments,
        "map": map_data(run),
        "winners": sorted(text.winner_rows(run), key=lambda row: -row["payment"]),
    }


def study_content(study: Study) -> dict[str, Any]:
    """The variables of `study.html`."""
    seeds = text.how_many(len(study.seeds), "seed")
    if study.subsets:
        title = f"Withholding: {text.how_many(len(study.subsets), 'subset')}, {seeds}"
        caveats = withholding_text.withholding_caveats(study)
    else:
        title = f"Study: {text.how_many(len(study.treatments), 'treatment')}, {seeds}"
        caveats = study_caveats.caveats(study)
    first_runs = study.first_runs or {}
    return {
        "title": title,
        "sentence": origin.study_sentence(study),
        "answers": study_key_figures.of_study(study),
        "command": origin.study_command(study),
        "run_commands": {name: origin.run_command(run) for name, run in first_runs.items()},
        "findings": study_text.choice_lines(study) + withholding_text.summary_lines(study),
        "with_interval": withholding_text.with_interval,
        "gain_words": withholding_text.gain_words,
        "study": study,
        "names": design_names(study),
        "sameness": sameness_line(study, same_everywhere(study)),
        "means": study_text.treatment_means(study),
        "ledger_measures": ledger_measures(study),
        "measure_words": partial(measure_words, study),
        "stage_means": stage_means(study),
        "areas": study_areas(study),
        "stations": station_table(study),
        "by_area": list(study.treatments[:_MOST_TREATMENTS_BY_AREA]),
        "caveats": caveats,
        "described": study_text.described,
    }


def comparison_content(clock: Outcome, vcg: Outcome) -> dict[str, Any]:
    """The variables of `comparison.html`."""
    notices = [*clock.summary["notices"], *vcg.summary["notices"]]
    ratios = compare(clock, vcg)
    return {
        "title": f"{text.title(clock.summary)}, against VCG",
        "sentence": origin.comparison_sentence(clock),
        "answers": key_figures.of_comparison(clock, vcg, ratios),
        "command": origin.comparison_command(clock, vcg),
        "ratios": comparison_text.ratios(ratios),
        "clock": dict(text.headlines(clock)),
        "vcg": dict(text.headlines(vcg)),
        "notices": list(dict.fromkeys(notices)),
        "areas": comparison_areas(clock, vcg),
        "is_vcg_proved": vcg.summary["optimal"],
        "map": map_data(clock, vcg),
        "value": value_words(clock.summary["settings"]),
        "winners": _winners_of_either(clock, vcg),
    }


def _winners_of_either(clock: Outcome, vcg: Outcome) -> list[_StationInBoth]:
    """The stations that win in either run, in falling order of their higher payment."""
    winners = []
    for clock_row, vcg_row in zip(clock.rows["stations"], vcg.rows["stations"], strict=True):
        if clock_row["outcome"] == "winner" or vcg_row["outcome"] == "winner":
            winners.append(_StationInBoth(clock_row, vcg_row))
    return sorted(winners, key=lambda rows: -max(rows.clock["payment"], rows.vcg["payment"]))
