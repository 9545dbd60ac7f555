"""The data behind the report's map: each station's place, state in each round, and story.

`templates/map.js` draws it. Its slider has a frame for each round, and a last one for the outcome.
`templates/stories.js` tells the stories, also of stations that have no place.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from auction.report import projection
from auction.report.area_stories import area_stories
from auction.report.projection import Inset, Location, Point
from auction.results.columns import RoundRow, StationRow
from auction.results.outcome import Outcome
from auction.rules.reserves import ACCEPTED_RESERVE, DECLINED_RESERVE
from auction.story import sentences
from auction.story.narrator import Narrator
from auction.story.timeline import FROZEN, GONE
from repacker.data.synthetic import is_generated_area
from repacker.support.display import money

_LEAST_SPAN_KM = 120  # of the first view, each way
_MARGIN = 0.06  # on each side of the first view, as a part of its span


class _Look(NamedTuple):
    """How a station is drawn from one frame on. The script reads it as a pair.

    Attributes:
        frame: The slider's position.
        state: A key of `looks` in `map.js`.
    """

    frame: int
    state: str


def map_data(run: Outcome, vcg: Outcome | None = None) -> dict[str, Any]:
    """What `map.html` needs.

    In a comparison the map is the clock auction's, and each story ends with what `vcg` did.
    """
    stations = placed_stations(run)
    locations = [Location(row["longitude"] or 0, row["latitude"] or 0) for row in stations]
    has_outlines = _has_real_places(run) and any(map(projection.is_mapped, locations))

    insets: list[Inset] = []  # those that have a station
    if has_outlines:
        points = []
        for row, location in zip(stations, locations, strict=True):
            inset = None if row["country"] == "CA" else projection.inset_of(location)
            points.append(projection.project(location, inset))
            if inset is not None and inset not in insets:
                insets.append(inset)
    else:
        points = projection.project_flat(locations) if locations else []

    captions = [_caption(row) for row in run.rows["rounds"]]
    places = {row["facility_id"]: point for row, point in zip(stations, points, strict=True)}
    marks = _marks(run, places, vcg)
    story_lines = _share_story_lines(marks)
    return {
        "is_drawn": bool(stations),
        "mainland": projection.outlines(None) if has_outlines else [],
        "insets": [(inset, projection.outlines(inset)) for inset in insets],
        "credit": projection.CREDIT if has_outlines else "",
        "unplaced": len(run.rows["stations"]) - len(stations),
        "script": {
            "home": _first_view(stations, points, insets) if stations else None,
            "frames": [*captions, "Final outcome"],
            "stations": marks,
            "lines": story_lines,
            "areas": area_stories(run, vcg),
        },
    }


def placed_stations(run: Outcome) -> list[StationRow]:
    """The rows of the run's stations that have coordinates."""
    stations = run.rows["stations"]
    return [row for row in stations if None not in (row["latitude"], row["longitude"])]


def _has_real_places(run: Outcome) -> bool:
    """Whether its stations stand where real ones do. A model makes up only the constraints."""
    if not run.summary["synthetic"]:
        return True
    areas = [row["area"] for row in run.rows["areas"] if row["area"]]
    return not all(map(is_generated_area, areas))


def _caption(row: RoundRow) -> str:
    """The slider's label for a row of `rounds.csv`."""
    when = f"Stage {row['stage']}, round {row['round']}"
    return f"{when}: base price {row['base_price']:,.2f}, {money(row['cost'], 'table')} frozen"


def _first_view(
    stations: Sequence[StationRow], points: Sequence[Point], insets: Sequence[Inset]
) -> list[float]:
    """The center's `x` and `y`, the width and the height of the view that the map opens with.

    It takes in the insets and the US stations, as Canada's far north must not shrink the mainland.
    Without a US station, it takes in them all.
    """
    in_us = [point for row, point in zip(stations, points, strict=True) if row["country"] == "US"]
    in_view = in_us or list(points)
    for inset in insets:
        in_view.append(Point(inset.frame.left, inset.frame.top))
        in_view.append(Point(inset.frame.right, inset.frame.bottom))
    centre_x, width = _centre_and_span([point.x for point in in_view])
    centre_y, height = _centre_and_span([point.y for point in in_view])
    return [round(number, 1) for number in (centre_x, centre_y, width, height)]


def _centre_and_span(coordinates: Sequence[float]) -> tuple[float, float]:
    """The middle and the length of a view that takes in the coordinates, with a margin."""
    low = min(coordinates)
    high = max(coordinates)
    span = max(high - low, _LEAST_SPAN_KM) * (1 + 2 * _MARGIN)
    return (low + high) / 2, span


def _marks(run: Outcome, places: Mapping[int, Point], vcg: Outcome | None) -> list[dict[str, Any]]:
    """What the script knows of each station."""
    narrator = Narrator(run)
    looks = _looks_by_round(narrator)
    _add_looks_of_those_to_pack(looks, narrator)
    last_frame = len(run.rows["rounds"])
    area_numbers = {row["area"]: number for number, row in enumerate(run.rows["areas"])}
    under_vcg = {} if vcg is None else {row["facility_id"]: row for row in vcg.rows["stations"]}
    marks = []
    for row in run.rows["stations"]:
        station = row["facility_id"]
        story = narrator.story(station, narrator.kept_blockers(station))
        last_state = _state(row["outcome"], row["reason"], story.rests_on_timeout)
        if row["status"] == "did_not_bid" and last_state == "repacked":
            last_state = "outside"
        lines = list(story.lines)
        if station in under_vcg:
            lines.insert(1, f"Under VCG: {sentences.ending(under_vcg[station], 'vcg')}")
        marks.append(
            {
                "id": station,
                "sign": row["call_sign"] or "",
                "area": area_numbers[row["area"]],
                "at": [round(km, 1) for km in places[station]] if station in places else None,
                "won": row["outcome"] == "winner",
                "path": [*looks[station], _Look(last_frame, last_state)],
                "story": lines,
                "core": story.core,
                "blockers": story.blockers,
            }
        )
    return marks


def _share_story_lines(marks: Sequence[dict[str, Any]]) -> list[str]:
    """Return each line of the stories once, and leave in each mark only its lines' numbers.

    Most lines are told of many stations, so this keeps a nation's page small.
    """
    numbers: dict[str, int] = {}
    for mark in marks:
        mark["story"] = [numbers.setdefault(line, len(numbers)) for line in mark["story"]]
    return list(numbers)


def _looks_by_round(narrator: Narrator) -> defaultdict[int, list[_Look]]:
    """For each station, each change in how it is drawn."""
    rounds = narrator.run.rows["rounds"]
    frames = {(row["stage"], row["round"]): frame for frame, row in enumerate(rounds)}
    looks: defaultdict[int, list[_Look]] = defaultdict(list)
    for step in narrator.run.rows["paths"]:
        station = step["facility_id"]
        when = (step["stage"], step["round"])
        timeout = narrator.timeouts.get(station)
        after_timeout = timeout is not None and (timeout.stage, timeout.round) <= when
        state = _state(step["status"], step["reason"], after_timeout)
        is_new = not looks[station] or looks[station][-1].state != state
        if is_new and step["reason"] != ACCEPTED_RESERVE:  # which leaves a winner as it was
            looks[station].append(_Look(frames.get(when, len(rounds)), state))
    return looks


def _add_looks_of_those_to_pack(looks: defaultdict[int, list[_Look]], narrator: Narrator) -> None:
    """Each stage packs those that did not bid or declined a reserve, or leaves them impairing."""
    first_frames: dict[int, int] = {}
    for frame, tally in enumerate(narrator.run.rows["rounds"]):
        first_frames.setdefault(tally["stage"], frame)
    for station, row in narrator.timeline.stations.items():
        if row["status"] != "did_not_bid" and row["reason"] != DECLINED_RESERVE:
            continue
        packed = "outside" if row["status"] == "did_not_bid" else "repacked"
        changes = looks[station]
        for stage, frame in first_frames.items():
            state = "impairing" if station in narrator.timeline.impairing[stage] else packed
            if stage > (row["stage"] or 0) and (not changes or changes[-1].state != state):
                changes.append(_Look(frame, state))


def _state(status: str, reason: str, after_timeout: bool) -> str:
    """The state that the map shows for a station's status in a round, or for its outcome."""
    if status in ("winner", FROZEN):
        is_unproved = after_timeout or reason in ("timeout", "unproved")
        return "timeout" if is_unproved else "winner"
    if status in GONE:
        return "impairing" if reason == DECLINED_RESERVE else "repacked"
    if status in ("repacked", "impairing", "unchanged"):
        return status
    return "bidding"
