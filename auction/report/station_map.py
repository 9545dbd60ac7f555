"""The data behind the report's map: each station's place, state in each round, and story."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from auction.outcome import Outcome, Row
from auction.report import projection
from auction.report.projection import Place
from auction.report.text import money
from auction.story.narrator import Narrator

_STATES = {"exited": "repacked", "not_needed": "repacked"}
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_SITE_KM = 3  # stations within so much of each other would hide each other at any zoom
_LEAST_SPAN_KM, _MARGIN = 120, 0.06


def map_data(run: Outcome) -> dict[str, Any] | None:
    stations = [r for r in run.rows["stations"] if None not in (r["latitude"], r["longitude"])]
    if not stations:
        return None
    places = [(row["longitude"], row["latitude"]) for row in stations]
    outlined = not run.summary["synthetic"] and any(map(projection.is_mapped, places))
    insets = [
        projection.inset_of(place) if outlined and row["country"] != "CA" else None
        for row, place in zip(stations, places, strict=True)
    ]
    points = projection.flat(places)
    if outlined:
        points = [
            projection.project(*place, own) for place, own in zip(places, insets, strict=True)
        ]
    shown = [inset for inset in dict.fromkeys(insets) if inset]
    # Canada's far north must not shrink the mainland either.
    framed = [
        p for p, row in zip(points, stations, strict=True) if row["country"] == "US"
    ] or points
    corners = [corner for inset in shown for corner in (inset.frame[:2], inset.frame[2:])]
    return {
        "mainland": list(projection.outlines(None)) if outlined else [],
        "insets": [(inset, list(projection.outlines(inset))) for inset in shown],
        "credit": projection.CREDIT if outlined else "",
        "unplaced": len(run.rows["stations"]) - len(stations),
        "script": {
            "home": _view([*framed, *corners]),
            "frames": [*map(_caption, run.rows["rounds"]), "Final outcome"],
            "stations": _marks(run, stations, points),
        },
    }


def _caption(row: Row) -> str:
    when = f"Stage {row['stage']}, round {row['round']}"
    return f"{when}: base price {row['base_price']:,.2f}, {money(row['cost'])} frozen"


def _view(points: Sequence[Place]) -> list[float]:
    """The centre, width and height of the first view."""
    sides = [(min(own), max(own)) for own in zip(*points, strict=True)]
    spans = [max(high - low, _LEAST_SPAN_KM) * (1 + 2 * _MARGIN) for low, high in sides]
    return [round(float(x), 1) for x in (*((low + high) / 2 for low, high in sides), *spans)]


def _state(status: str, reason: str, after_timeout: bool) -> str:
    if status in ("winner", "provisional_winner"):
        return "timeout" if after_timeout or reason in ("timeout", "unproved") else "winner"
    return _STATES.get(
        status, status if status in ("repacked", "impairing", "unchanged") else "bidding"
    )


def _marks(run: Outcome, stations: Sequence[Row], points: Sequence[Place]) -> list[dict[str, Any]]:
    rounds, narrator = run.rows["rounds"], Narrator(run)
    frame = {(row["stage"], row["round"]): at for at, row in enumerate(rounds)}
    paths, crowd, marks = defaultdict(list), Counter[tuple[int, int]](), []
    for step in run.rows["paths"]:
        at = frame.get((step["stage"], step["round"]), len(rounds))
        timeout = narrator.timeouts.get(step["facility_id"])
        after_timeout = timeout is not None and timeout[:2] <= (step["stage"], step["round"])
        state = _state(step["status"], step["reason"], after_timeout)
        paths[step["facility_id"]].append([at, state])
    for row, (x, y) in zip(stations, points, strict=True):
        station, site = row["facility_id"], (int(x // _SITE_KM), int(y // _SITE_KM))
        nth, crowd[site] = crowd[site], crowd[site] + 1
        story = narrator.story(station, narrator.kept_blockers(station))
        last_state = _state(row["outcome"], row["reason"], story.rests_on_timeout)
        fan = (math.sqrt(nth) * turn(nth * _GOLDEN_ANGLE) for turn in (math.cos, math.sin))
        marks.append(
            {
                "id": station,
                "sign": row["call_sign"] or "",
                "at": [round(float(x), 1), round(float(y), 1)],
                "fan": [round(offset, 1) for offset in fan],
                "bid": row["status"] != "did_not_bid",
                "path": [*paths[station], [len(rounds), last_state]],
                "story": story.lines,
                "core": story.core,
                "blockers": story.blockers,
            }
        )
    return marks
