"""Who is on the air in each band, and the record of what the checkers were asked."""

from collections import Counter, defaultdict
from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from repacker import Band, Checker, Result, Verdict
from repacker.checker import AuctionChecker
from repacker.plan import Plan

_FREE_CHANNEL = Result(Verdict.FEASIBLE, method="greedy")  # which one is asked only if it is taken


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
    _refused: dict[Band, dict[int, Result]] = field(default_factory=lambda: defaultdict(dict))
    _granted: dict[Band, dict[int, Result]] = field(default_factory=lambda: defaultdict(dict))
    _free: dict[Band, Container[int]] = field(default_factory=dict)

    def ask(self, station: int, band: Band, stake: int) -> Result:
        """Whether the station fits in the band. A no would cost `stake` dollars.

        A no stands until somebody leaves that band, and a yes until its plan changes.
        """
        if self.has_free_channel(station, band):
            self.verdicts[Verdict.FEASIBLE] += 1
            return _FREE_CHANNEL
        if known := self._refused[band].get(station) or self._granted[band].get(station):
            return known
        result = self._check(station, band, self.plans[band], stake)
        (self._granted if result.feasible else self._refused)[band][station] = result
        return result

    def ask_within(self, station: int, band: Band, work: float, seconds: float) -> Result:
        """`ask` up to a cutoff, which a custom checker is not told. A timeout does not stand."""
        checker, refused = self.checkers[band], self._refused[band].get(station)
        if self.has_free_channel(station, band) or not isinstance(checker, AuctionChecker):
            return self.ask(station, band, 0)
        if refused and refused.verdict is Verdict.INFEASIBLE:
            return refused
        plan = self.plans[band]
        known = self._granted[band].get(station)
        result = known or self._record(
            station, band, plan, checker.check_within(plan, (station,), work, seconds)
        )
        if result.verdict is not Verdict.TIMEOUT:
            (self._granted if result.feasible else self._refused)[band][station] = result
        return result

    @property
    def takes_cutoffs(self) -> bool:
        return all(isinstance(checker, AuctionChecker) for checker in self.checkers.values())

    def forget_timeouts(self) -> None:
        for band, checker in self.checkers.items():
            refused = self._refused[band].items()
            self._refused[band] = {s: no for s, no in refused if no.verdict is not Verdict.TIMEOUT}
            if isinstance(checker, AuctionChecker):
                checker.forget_timeouts()

    def has_free_channel(self, station: int, band: Band) -> bool:
        """Known in bulk from a built-in checker. For any other this is always False."""
        if band not in self._free:
            checker = self.checkers[band]
            in_bulk = checker.with_free_channel if isinstance(checker, AuctionChecker) else None
            self._free[band] = in_bulk(self.plans[band]) if in_bulk else ()
        return station in self._free[band] and station not in self._refused[band]

    def ask_without(
        self, stakes: Mapping[int, int], band: Band, absent: Collection[int]
    ) -> dict[int, Result]:
        """Whether each station with a stake would fit if some of those in the band left it."""
        if not (absent and stakes):
            return {station: self.ask(station, band, stake) for station, stake in stakes.items()}
        plan = self.plans[band].moved(dict.fromkeys(absent))
        return {s: self._check(s, band, plan, stake) for s, stake in stakes.items()}

    def _check(self, station: int, band: Band, plan: Plan, stake: int) -> Result:
        checker = self.checkers[band]
        if isinstance(checker, AuctionChecker):
            result = checker.check_at_stake(plan, (station,), stake)
        else:
            result = checker.check(plan, (station,))
        return self._record(station, band, plan, result)

    def _record(self, station: int, band: Band, plan: Plan, result: Result) -> Result:
        if result.feasible and station not in result.moves:
            raise ValueError(f"the checker called station {station} feasible but gave no channel")
        self.verdicts[result.verdict] += 1
        if result.method != "greedy" or not result.feasible:
            kept = plan if result.work >= self.hard_work else None
            facts = (result.verdict, result.method, result.work, kept)
            self.log.append(Check(self.stage, self.round, station, band, *facts))
        return result

    def enter(self, station: int, band: Band, result: Result) -> None:
        """Apply a feasible answer to the latest question about the band."""
        if result is _FREE_CHANNEL:
            result = self.checkers[band].check(self.plans[band], (station,))
        self._move(band, result.moves)

    def leave(self, station: int, band: Band) -> None:
        if band is not Band.OFF_AIR:
            self._move(band, {station: None})
            self._refused.pop(band, None)

    def _move(self, band: Band, moves: Mapping[int, int | None]) -> None:
        self.plans[band] = self.plans[band].moved(moves)
        self._granted.pop(band, None)
        self._free.pop(band, None)

    def open_stage(self, stage: int, checkers: Mapping[Band, Checker]) -> None:
        self.stage, self.round, self.checkers = stage, 0, checkers
        self.forget_answers()

    def forget_answers(self) -> None:
        for answers in (self._refused, self._granted, self._free):
            answers.clear()

    @property
    def plan(self) -> dict[int, int]:
        return {s: channel for plan in self.plans.values() for s, channel in plan.items()}
