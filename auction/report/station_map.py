"""The data behind the report's map: where each station is, and its state in each round."""

import math
from collections import defaultdict
from typing import Any

from auction.outcome import Outcome
from auction.report.text import money

_WIDTH, _MARGIN = 1000, 25
_STATES = {"provisional_winner": "winner", "exited": "repacked", "not_needed": "repacked"}
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_CELL = 9


def map_data(run: Outcome) -> dict[str, Any] | None:
    stations = [r for r in run.rows["stations"] if None not in (r["latitude"], r["longitude"])]
    if not stations:
        return None
    rounds = run.rows["rounds"]
    frame = {(row["stage"], row["round"]): at for at, row in enumerate(rounds)}
    paths = defaultdict(list)
    for step in run.rows["paths"]:
        at = frame.get((step["stage"], step["round"]), len(rounds))
        paths[step["facility_id"]].append([at, _STATES.get(step["status"], "bidding")])
    points, height = _projected([(row["longitude"], row["latitude"]) for row in stations])
    labels = [
        f"Stage {r['stage']}, round {r['round']}: base price {r['base_price']:,.2f}, "
        f"{money(r['cost'])} frozen"
        for r in rounds
    ]
    return {
        "width": _WIDTH,
        "height": height,
        "size": round(min(max(150 / math.sqrt(len(stations)), 2), 7), 1),
        "frames": [*labels, "Final outcome"],
        "unplaced": len(run.rows["stations"]) - len(stations),
        "stations": [
            {
                "at": point,
                "name": f"{row['call_sign'] or ''} ({row['facility_id']})",
                "bid": row["status"] != "did_not_bid",
                "path": [*paths[row["facility_id"]], [len(rounds), row["outcome"]]],
            }
            for row, point in zip(stations, points, strict=True)
        ],
    }


def _projected(places: list[tuple[float, float]]) -> tuple[list[list[float]], int]:
    """Page coordinates. Stations that would hide each other are fanned out in a small spiral."""
    squeeze = math.cos(math.radians(sum(latitude for _, latitude in places) / len(places)))
    xs = [(longitude - 360 * (longitude > 90)) * squeeze for longitude, _ in places]
    ys = [-latitude for _, latitude in places]
    left, top = min(xs), min(ys)
    wide, tall = max(xs) - left, max(ys) - top
    scale = (_WIDTH - 2 * _MARGIN) / max(wide, tall / 0.7, 1e-6)
    crowd: dict[tuple[int, int], int] = defaultdict(int)
    points = []
    for x, y in zip(xs, ys, strict=True):
        x, y = _WIDTH / 2 + (x - left - wide / 2) * scale, _MARGIN + (y - top) * scale
        cell = (int(x // _CELL), int(y // _CELL))
        nth, crowd[cell] = crowd[cell], crowd[cell] + 1
        radius, angle = (
            min(2 if len(places) > 1000 else 5, 22 / math.sqrt(nth + 1)) * math.sqrt(nth),
            nth * _GOLDEN_ANGLE,
        )
        points.append(
            [round(x + radius * math.cos(angle), 1), round(y + radius * math.sin(angle), 1)]
        )
    return points, round(tall * scale) + 2 * _MARGIN
