"""Who is on the air in each band, and the record of what the checkers were asked."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from repacker import Band, Checker, Result, Verdict
from repacker.plan import Plan


class Check(NamedTuple):
    stage: int
    round: int
    station: int
    band: Band
    verdict: Verdict
    method: str
    work: int
    plan: Plan | None  # kept only for a hard check, and only if asked


@dataclass
class Airwaves:
    checkers: Mapping[Band, Checker]
    hard_work: float = float("inf")  # a check that takes this much work keeps its plan
    stage: int = 1
    round: int = 0
    plans: dict[Band, Plan] = field(default_factory=lambda: {band: Plan() for band in Band})
    verdicts: Counter[Verdict] = field(default_factory=Counter)
    log: list[Check] = field(default_factory=list)
    _refused: dict[Band, dict[int, Result]] = field(default_factory=dict)
    _granted: dict[Band, dict[int, Result]] = field(default_factory=dict)

    def ask(self, station: int, band: Band) -> Result:
        """Whether the station fits in the band.

        A no stands until somebody leaves that band, and a yes until its plan changes.
        """
        refused, granted = self._refused.setdefault(band, {}), self._granted.setdefault(band, {})
        if known := refused.get(station) or granted.get(station):
            return known
        result = self._check(station, band, self.plans[band])
        (granted if result.feasible else refused)[station] = result
        return result

    def ask_without(
        self, stations: Collection[int], band: Band, absent: Collection[int]
    ) -> dict[int, Result]:
        """Whether each of the stations would fit if some of those in the band left it."""
        if not (absent and stations):
            return {station: self.ask(station, band) for station in stations}
        plan = self.plans[band].moved(dict.fromkeys(absent))
        return {station: self._check(station, band, plan) for station in stations}

    def _check(self, station: int, band: Band, plan: Plan) -> Result:
        result = self.checkers[band].check(plan, (station,))
        if result.feasible and station not in result.moves:
            raise ValueError(f"the checker called station {station} feasible but gave no channel")
        self.verdicts[result.verdict] += 1
        if result.method != "greedy":
            kept = plan if result.work >= self.hard_work else None
            facts = (result.verdict, result.method, result.work, kept)
            self.log.append(Check(self.stage, self.round, station, band, *facts))
        return result

    def enter(self, band: Band, result: Result) -> None:
        """Apply a feasible answer to the latest question about the band."""
        self.plans[band] = self.plans[band].moved(result.moves)
        self._granted.pop(band, None)

    def leave(self, station: int, band: Band) -> None:
        if band is not Band.OFF_AIR:
            self.plans[band] = self.plans[band].moved({station: None})
            self._refused.pop(band, None)
            self._granted.pop(band, None)

    def open_stage(self, stage: int, checkers: Mapping[Band, Checker]) -> None:
        self.stage, self.round, self.checkers = stage, 0, checkers
        self._refused.clear()
        self._granted.clear()

    @property
    def plan(self) -> dict[int, int]:
        return {s: channel for plan in self.plans.values() for s, channel in plan.items()}
