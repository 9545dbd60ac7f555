"""`auction explain`: a station's story, with what only the constraints can add."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches

from auction.outcome import Outcome, Row, data_of, load_run
from auction.story.blockers import band_named, blockers, open_channels
from auction.story.narrator import Narrator, Story
from auction.story.timeline import FROZEN, Moment, Timeline
from repacker import Band, Dataset, InputError, Limit, Problem, Verdict, arguments
from repacker.errors import quoted
from repacker.files.reading.source import PathLike

_MOST_MATCHES = 5
_AGAIN = {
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
    """The `Story` of a station, given by its facility id or call sign.

    A timeout is checked again at the `effort`. Raises `InputError` for a station that is unknown or
    ambiguous, and for data that is not the run's.
    """
    limit, source = Limit(effort), "the run" if isinstance(run, Outcome) else run
    run = run if isinstance(run, Outcome) else load_run(run)
    data, theirs = data_of(run, data), run.summary.get("input_hashes", {})
    for role in ("domain", "interference"):
        if role in theirs and role in data.hashes and not data.has_hash(role, theirs[role]):
            raise InputError(f"its {role} file is not the one that the run read", data.source)
    try:
        return _story(data, run, station, limit, source)
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise InputError(f"is damaged, or not a run on this data: {error!r}", source) from None


def _story(data: Dataset, run: Outcome, asked: int | str, limit: Limit, source: object) -> Story:
    narrator = Narrator(run)
    text = asked.strip() if isinstance(asked, str) else str(arguments.whole(asked, "station"))
    row = _find(narrator.timeline.stations, text, _outsiders(data, run), source)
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
    effort = limit.effort or "standard"
    again = f"Asked again about its timeout at the {effort} effort, {_AGAIN[verdict]}."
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


def _outsiders(data: Dataset, run: Outcome) -> dict[int, tuple[str, str]]:
    """The data's stations that are not in the run: each one's call sign, and the reason."""
    in_run = {row["facility_id"] for row in run.rows["stations"]}
    outsiders = {}
    for station in (data.stations.keys() | data.constraints.index.keys()) - in_run:
        facts = data.stations.get(station)
        if facts is None:
            why = "has no row in the station table, and so takes no part"
        elif station not in data.constraints.index:
            why = "has no row in the domain file, and so takes no part"
        elif facts.home_band is not Band.UHF and not run.summary["settings"].get("vhf"):
            why = f"is a VHF station, on channel {facts.channel}, which takes no part without --vhf"
        else:
            why = "is in the data, but was not in the run's station table"
        outsiders[station] = (facts.call_sign if facts else "", why)
    return outsiders


def _matching(call_signs: Mapping[int, str], text: str) -> list[list[int]]:
    """Those that match by id, by call sign, and by a call sign without its suffix, in any case."""
    signs = {s: sign.upper() for s, sign in call_signs.items() if sign}
    return [
        [s for s in call_signs if str(s) == text],
        [s for s, sign in signs.items() if sign == text.upper()],
        [s for s, sign in signs.items() if sign.partition("-")[0] == text.upper()],
    ]


def _find(
    rows: Mapping[int, Row], text: str, outsiders: Mapping[int, tuple[str, str]], source: object
) -> Row:
    """The run's row for the closest kind of match. A station outside the run is an error."""
    signs, wanted = {s: (row["call_sign"] or "").upper() for s, row in rows.items()}, text.upper()
    outside_signs = {s: sign for s, (sign, _) in sorted(outsiders.items())}
    kinds = zip(_matching(signs, text), _matching(outside_signs, text), strict=True)
    matches, outside = next((kind for kind in kinds if any(kind)), ([], []))
    if len(matches) == 1:
        return rows[matches[0]]
    if outside and not matches:
        sign, why = outsiders[outside[0]]
        name = f"{sign} ({outside[0]})" if sign else f"station {outside[0]}"
        raise InputError(f"{name} {why}", source)
    words = {s: str(s) if text.isdigit() else sign.partition("-")[0] for s, sign in signs.items()}
    close = get_close_matches(wanted.partition("-")[0], Counter(words.values()), _MOST_MATCHES, 0.4)
    near = matches or [s for word in close for s in rows if words[s] == word]
    listed = ", ".join(f"{rows[s]['call_sign'] or 'station'} ({s})" for s in near[:_MOST_MATCHES])
    cause = f"{quoted(text)} is ambiguous" if matches else f"has no station {quoted(text)}"
    raise InputError(cause + f"; the nearest are {listed}" * bool(listed), source)
