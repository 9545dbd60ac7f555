"""`auction explain`: a station's story, with what only the constraints can add."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches

from auction.blockers import band_named, blockers, open_channels
from auction.outcome import Outcome, Row, data_of, load_run
from auction.story import Narrator, Story
from auction.timeline import FROZEN, Moment, Timeline
from repacker import Dataset, InputError, Limit, Problem, Verdict, arguments
from repacker.errors import quoted
from repacker.files.source import PathLike

_MOST_MATCHES = 5
_AGAIN = {
    Verdict.FEASIBLE: "it did fit at its timeout, by a verified plan, so its offer should have fallen further",
    Verdict.INFEASIBLE: "it provably did not fit at its timeout, so the freeze was right",
    Verdict.TIMEOUT: "the check ran out again; a higher --effort may decide it",
}


def explain(
    data: Dataset | PathLike,
    run: Outcome | PathLike,
    station: int | str,
    *,
    effort: str | None = None,
) -> Story:
    """The `Story` of a station, given by its facility id or call sign.

    A timeout is checked again at the `effort`. Raises `InputError` for a station that is unknown or
    ambiguous, and for data that is not the run's.
    """
    limit, source = Limit(effort), "the run" if isinstance(run, Outcome) else run
    run = run if isinstance(run, Outcome) else load_run(run)
    data, theirs = data_of(run, data), run.summary.get("input_hashes", {})
    for role in ("domain", "interference"):
        if role in theirs and data.hashes.get(role, theirs[role]) != theirs[role]:
            raise InputError(f"its {role} file is not the one that the run read", data.source)
    try:
        return _story(data, run, station, limit, source)
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise InputError(f"is damaged, or not a run on this data: {error!r}", source) from None


def _story(data: Dataset, run: Outcome, asked: int | str, limit: Limit, source: object) -> Story:
    narrator = Narrator(run)
    row = _find(narrator.timeline.stations, asked, source)
    station, off = row["facility_id"], row["outcome"] in ("winner", "impairing")
    found = blockers(data.constraints, run.plan, row, run.summary["max_channel"]) if off else {}
    story = narrator.story(station, found, data.constraints.neighbours(station))
    lines = ["In the final plan, these stations block its channels:"] * bool(found)
    lines += [f"  {channel}: {narrator.names(peers) or 'none'}" for channel, peers in found.items()]
    moments = narrator.timeline.timeouts_at_last_price(station)
    if not moments or row["status"] != FROZEN:
        return replace(story, lines=(*story.lines, *lines))
    verdict = Verdict.INFEASIBLE
    for moment in moments:
        answer = _ask_again(data, run, narrator.timeline, row, moment, limit)
        if answer is not Verdict.INFEASIBLE:
            verdict = answer
        if answer is Verdict.FEASIBLE:
            break
    again = f"Asked again at the {limit.effort or 'standard'} effort, {_AGAIN[verdict]}."
    return replace(story, lines=(*story.lines, again, *lines), recheck=verdict.value)


def _ask_again(
    data: Dataset, run: Outcome, timeline: Timeline, row: Row, moment: Moment, limit: Limit
) -> Verdict:
    """Beside those who were on the air at that moment, starting from the final plan."""
    station, band = row["facility_id"], row["home_band"]
    last_step = timeline.last_place(station, Moment(moment.stage, moment.after + 1))
    was_frozen = timeline.steps[last_step or 0]["status"] == FROZEN
    domains = {
        s: open_channels(other, band_named(band), timeline.max_channel(moment.stage))
        for s, other in timeline.stations.items()
        if s == station or timeline.is_on_air(s, band, moment, for_good=was_frozen)
    }
    problem = Problem(data.constraints.restrict(domains), run.plan)
    return problem.solve(limit=limit, seed=run.summary["settings"]["seed"]).verdict


def _find(rows: Mapping[int, Row], asked: int | str, source: object) -> Row:
    """By id, by call sign, or by a call sign without its suffix, in any letter case."""
    text = asked.strip() if isinstance(asked, str) else str(arguments.whole(asked, "station"))
    signs, wanted = {s: (row["call_sign"] or "").upper() for s, row in rows.items()}, text.upper()
    matches = (
        [s for s in rows if str(s) == text]
        or [s for s, sign in signs.items() if sign and sign == wanted]
        or [s for s, sign in signs.items() if sign and sign.partition("-")[0] == wanted]
    )
    if len(matches) == 1:
        return rows[matches[0]]
    words = {s: str(s) if text.isdigit() else sign.partition("-")[0] for s, sign in signs.items()}
    close = get_close_matches(wanted.partition("-")[0], Counter(words.values()), _MOST_MATCHES, 0.4)
    near = matches or [s for word in close for s in rows if words[s] == word]
    listed = ", ".join(f"{rows[s]['call_sign'] or 'station'} ({s})" for s in near[:_MOST_MATCHES])
    cause = f"{quoted(text)} is ambiguous" if matches else f"has no station {quoted(text)}"
    raise InputError(cause + f"; the nearest are {listed}" * bool(listed), source)
