"""`auction explain`: a station's story, with what only the constraints can add."""

from collections.abc import Sequence
from dataclasses import replace

from auction.results.columns import StationRow
from auction.results.outcome import Outcome
from auction.results.run_folder import data_of, load_run
from auction.rules.reserves import DECLINED_RESERVE
from auction.story.blockers import Blockers, band_named, blockers, has_blockers, open_channels
from auction.story.lookup import find_station
from auction.story.narrator import Narrator, Story
from auction.story.timeline import FROZEN, Moment, Timeline
from repacker import Dataset, InputError, Limit, Problem, Verdict
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.errors import counted

# What a new verdict on an old timeout means.
_MEANINGS = {
    Verdict.FEASIBLE: "it did fit then, by a verified plan, so its offer should have fallen",
    Verdict.INFEASIBLE: "it provably did not fit then, so the freeze was right",
    Verdict.TIMEOUT: "the check ran out again; a higher --effort may decide it",
}


def explain(
    data: Dataset | PathLike,
    run: Outcome | PathLike,
    station: int | str,
    *,
    effort: str | None = None,
) -> Story:
    """Tell what happened to one station in a run, and why. See `auction.explain`."""
    limit = Limit(effort)
    source = "the run" if isinstance(run, Outcome) else run  # what an error names
    outcome = run if isinstance(run, Outcome) else load_run(run)
    dataset = data_of(outcome, data)
    refuse_other_constraints(dataset, outcome)
    row = find_station(dataset, outcome, as_text(station), source)
    return _full_story(dataset, Narrator(outcome), row, limit)


def refuse_other_constraints(dataset: Dataset, run: Outcome) -> None:
    """Raise `InputError` unless the run could have been on these constraints."""
    run_hashes = run.summary["input_hashes"]
    for role in ("domain", "interference"):
        can_compare = role in run_hashes and role in dataset.hashes
        if can_compare and not dataset.has_hash(role, run_hashes[role]):
            raise InputError(f"its {role} file is not the one that the run read", dataset.source)
    in_run = [row["facility_id"] for row in run.rows["stations"]]
    if unknown := [station for station in in_run if station not in dataset.constraints.index]:
        raise InputError(f"lacks {counted(unknown)} of the run", dataset.source)
    if faults := dataset.constraints.faults(run.plan):
        raise InputError(f"does not allow the run's plan: {faults[0]}", dataset.source)


def as_text(station: int | str) -> str:
    """The `station` argument as it would be typed."""
    if isinstance(station, str):
        return station.strip()
    return str(arguments.whole(station, "station"))


def _full_story(dataset: Dataset, narrator: Narrator, row: StationRow, limit: Limit) -> Story:
    """The narrator's story of a station, then a new verdict on its timeout, then its blockers."""
    run = narrator.run
    station = row["facility_id"]
    by_channel: Blockers = {}
    if has_blockers(row):
        by_channel = blockers(dataset.constraints, run.plan, row, run.summary["max_channel"])
    story = narrator.story(station, by_channel, dataset.constraints.neighbours(station))

    lines = list(story.lines)
    recheck = None
    timeouts = narrator.timeline.timeouts_at_last_price(station)
    if timeouts and (row["status"] == FROZEN or row["reason"] == DECLINED_RESERVE):
        verdict = _recheck(dataset, narrator, row, timeouts, limit)
        recheck = verdict.value
        effort = limit.effort or "standard"
        lines.append(f"Asked again about its timeout at the {effort} effort, {_MEANINGS[verdict]}.")
    if by_channel:
        lines.append("In the final plan, these stations block its channels:")
        for channel, stations in by_channel.items():
            lines.append(f"  {channel}: {narrator.names(stations) or 'none'}")
    return replace(story, lines=tuple(lines), recheck=recheck)


def _recheck(
    dataset: Dataset, narrator: Narrator, row: StationRow, moments: Sequence[Moment], limit: Limit
) -> Verdict:
    """One verdict on whether a station fitted at any of the moments.

    It is feasible if it fitted at one, and infeasible only if that is proved for them all. Each
    search starts from the run's final plan.
    """
    run = narrator.run
    verdict = Verdict.INFEASIBLE
    for moment in moments:
        domains = _domains_at(narrator.timeline, row, moment)
        problem = Problem(dataset.constraints.restrict(domains), run.plan)
        result = problem.solve(limit=limit, seed=run.summary["settings"]["seed"])
        if result.verdict is Verdict.FEASIBLE:
            return Verdict.FEASIBLE
        if result.verdict is Verdict.TIMEOUT:
            verdict = Verdict.TIMEOUT
    return verdict


def _domains_at(timeline: Timeline, row: StationRow, moment: Moment) -> dict[int, list[int]]:
    """The channels then open to a station at home, and to all who were on the air in that band."""
    station = row["facility_id"]
    band = row["home_band"]
    just_after = Moment(moment.stage, moment.after + 1)
    place = timeline.last_place(station, just_after)
    was_frozen = timeline.steps[place or 0]["status"] == FROZEN
    max_channel = timeline.max_channel(moment.stage)
    domains = {}
    for other, other_row in timeline.stations.items():
        if other == station or timeline.is_on_air(other, band, moment, for_good=was_frozen):
            domains[other] = open_channels(other_row, band_named(band), max_channel)
    return domains
