"""Reading a study's `[choose]` table."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from auction.settings.derived import revenue_source
from auction.settings.setting_checks import checked_setting
from auction.study.design import LEAST_OF, MAX_RUNS, Choose, Treatment
from auction.study.measures import NET_REVENUE
from auction.study.reading.lists import checked_seeds
from auction.study.reading.study_source import StudySource
from repacker import InputError

_CHOOSE_KEYS = (*Choose._fields, "most", "effort")


def checked_choose(
    source: StudySource,
    table: object,
    seeds: Sequence[int],
    treatments: Sequence[Treatment],
    price_count: int,
) -> Choose:
    """The `[choose]` table, whose seeds must be new to the study. Each price may pick a design."""
    start = source.line_of("choose")
    if not isinstance(table, Mapping):
        raise source.error("choose must be a table, with least and fresh_seeds", "choose")
    given = source.checked_keys(table, _CHOOSE_KEYS, start)
    _check_measure(source, given, treatments)
    if "fresh_seeds" not in given:
        raise source.error("[choose] needs fresh_seeds, such as [101, 102, 103]", "choose")
    fresh_seeds = checked_seeds(source, given["fresh_seeds"], "fresh_seeds")
    if used := set(seeds).intersection(fresh_seeds):
        cause = f"seed {min(used)} is not fresh, because the design is chosen on it"
        raise source.error(cause, "fresh_seeds", start)
    if len(treatments) < 2:
        raise source.error("[choose] needs a design besides the baseline", "choose")
    most_confirmed = 1 + max(price_count, 1)
    if len(treatments) * len(seeds) + most_confirmed * len(fresh_seeds) > MAX_RUNS:
        raise source.error(f"is over the limit of {MAX_RUNS:,} runs", "fresh_seeds", start)
    return Choose(given.get("least"), fresh_seeds)


def _check_measure(
    source: StudySource, given: Mapping[str, Any], treatments: Sequence[Treatment]
) -> None:
    start = source.line_of("choose")
    least = given.get("least")
    most = given.get("most")
    if least is not None and most is not None:
        raise source.error("[choose] takes least or most, and not both", "most", start)
    if least not in LEAST_OF and most != NET_REVENUE:
        cause = (
            '[choose] needs least = "cost", "value_loss" or "full_cost", or most = "net_revenue"'
        )
        raise source.error(cause, "least" if most is None else "most", start)
    for treatment in treatments if most else ():
        if revenue_source(treatment.settings) is None:
            lacks = "has no spectrum_value, revenues or revenue_model"
            raise source.error(
                f"treatment {treatment.name!r} {lacks}, and so no net revenue", "most", start
            )


def fresh_effort(source: StudySource, table: Any, varied: Container[str]) -> str | None:
    """The effort that the `[choose]` table gives its seeds, if it gives one."""
    start = source.line_of("choose")
    given = source.checked_keys(table, _CHOOSE_KEYS, start).get("effort")
    if given is None:
        return None
    if "effort" in varied:
        raise source.error("[choose] takes no effort, because [vary] varies it", "effort", start)
    try:
        return str(checked_setting("effort", given))
    except InputError as error:
        raise source.error(str(error), "effort", start) from None
