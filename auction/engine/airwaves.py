"""Who is on the air in each band, and the record of what the checkers were asked."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from repacker import Band, Checker, Result, Verdict
from repacker.checker import AuctionChecker, Proof
from repacker.plan import Plan

# The yes for any station that has a free channel. Which channel is asked only if it is taken.
_FREE_CHANNEL = Result(Verdict.FEASIBLE, method="greedy")


class Check(NamedTuple):
    """The record of one question to a checker: whether a station fits in a band."""

    stage: int
    round: int
    station: int
    band: Band
    verdict: Verdict
    method: str  # the checker's method that reached the verdict
    work: int
    plan: Plan | None  # who was on the air; kept only for a hard check, and only if asked
    after: int  # the moment, as the number of status changes before it
    without_visitors: bool  # whether it supposed that the band's visitors had left
    moves: Sequence[int]  # what shows a yes, as `_flattened` gives it
    proof: Proof | None  # what shows a no


@dataclass
class Airwaves:
    """The stations on the air. Every question to a checker passes through here.

    A result is remembered for as long as it holds: a no until somebody leaves that band, and a yes
    until that band's plan changes.

    Attributes:
        checkers: A checker for each band in use.
        hard_work: A check that takes this much work keeps its plan in the log.
        stage: The number of the present stage.
        round: The number of the present round in that stage, which is 0 before the first.
        status_changes: How many there have been, which dates each check.
        plans: The channels of the stations on the air in each band.
        verdicts: How many checks ended in each verdict.
        log: Every check but those that the greedy method found feasible.
        plan_changes: The moves of each packing, and of each station's arrival in a band.
    """

    checkers: Mapping[Band, Checker]
    hard_work: float = math.inf
    stage: int = 1
    round: int = 0
    status_changes: int = 0
    plans: dict[Band, Plan] = field(default_factory=lambda: {band: Plan() for band in Band})
    verdicts: Counter[Verdict] = field(default_factory=Counter)
    log: list[Check] = field(default_factory=list)
    plan_changes: list[Sequence[int]] = field(default_factory=list)
    # What is remembered of each band: the noes and yeses by station, and who has a free channel.
    _refused: dict[Band, dict[int, Result]] = field(default_factory=lambda: defaultdict(dict))
    _granted: dict[Band, dict[int, Result]] = field(default_factory=lambda: defaultdict(dict))
    _with_free_channel: dict[Band, Set[int]] = field(default_factory=dict)

    @property
    def plan(self) -> dict[int, int]:
        """The channel of every station on the air, in any band."""
        channels: dict[int, int] = {}
        for band_plan in self.plans.values():
            channels.update(band_plan.items())
        return channels

    @property
    def takes_cutoffs(self) -> bool:
        """Whether every checker can be told a cutoff, as the built-in ones can."""
        return all(isinstance(checker, AuctionChecker) for checker in self.checkers.values())

    def with_free_channel(self, band: Band) -> Set[int]:
        """Return the stations that are known to fit in the band without anyone's moving.

        A built-in checker tells this for all stations at once. With any other there are none. A
        station whose no still stands is not among them.
        """
        if band not in self._with_free_channel:
            checker = self.checkers[band]
            free: Set[int] = frozenset()
            if isinstance(checker, AuctionChecker):
                free = checker.with_free_channel(self.plans[band])
            if not free.isdisjoint(self._refused[band].keys()):
                free = free - self._refused[band].keys()
            self._with_free_channel[band] = free
        return self._with_free_channel[band]

    def known(self, station: int, band: Band) -> Result | None:
        """Return whether the station fits in the band, if that is known without a new check."""
        if station in self.with_free_channel(band):
            self.verdicts[Verdict.FEASIBLE] += 1
            return _FREE_CHANNEL
        return self._refused[band].get(station) or self._granted[band].get(station)

    def ask(self, station: int, band: Band, stake: float) -> Result:
        """Ask whether the station fits in the band. The `stake` says how much a no matters."""
        if known := self.known(station, band):
            return known
        result = self._check(station, band, self.plans[band], stake)
        self._remember(station, band, result)
        return result

    def ask_within(self, station: int, band: Band, work: float, seconds: float) -> Result:
        """Ask whether the station fits in the band, giving up at a cutoff of work or seconds.

        A timeout does not stand, as a higher cutoff may decide it. A custom checker is not told
        the cutoff, and is asked in the usual way.
        """
        checker = self.checkers[band]
        if station in self.with_free_channel(band) or not isinstance(checker, AuctionChecker):
            return self.ask(station, band, stake=0)
        refusal = self._refused[band].get(station)
        if refusal and refusal.verdict is Verdict.INFEASIBLE:
            return refusal
        if room := self._granted[band].get(station):
            return room
        plan = self.plans[band]
        result = checker.check_within(plan, (station,), work, seconds)
        self._record(station, band, plan, result)
        if result.verdict is not Verdict.TIMEOUT:
            self._remember(station, band, result)
        return result

    def ask_without(
        self, stakes: Mapping[int, float], band: Band, absent: Collection[int]
    ) -> dict[int, Result]:
        """Ask whether each station with a stake would fit if those in `absent` left the band."""
        if not absent or not stakes:
            return {station: self.ask(station, band, stake) for station, stake in stakes.items()}
        plan = self.plans[band].moved(dict.fromkeys(absent, None))
        return {
            station: self._check(station, band, plan, stake) for station, stake in stakes.items()
        }

    def enter(self, station: int, band: Band, result: Result) -> None:
        """Put the station on the air in the band, by a yes that was given for its present plan."""
        if result is _FREE_CHANNEL:
            result = self.checkers[band].check(self.plans[band], (station,))
        self._change_plan(band, result.moves)
        self.plan_changes.append(_flattened(result.moves))

    def pack(self, plans: Mapping[Band, Plan]) -> None:
        """Take new plans for these bands, which keep everyone who is on the air there."""
        moves = {
            station: channel
            for band, plan in plans.items()
            for station, channel in plan.items()
            if self.plans[band].get(station) != channel
        }
        self.plans.update(plans)
        self.plan_changes.append(_flattened(moves))
        self.forget_results()

    def leave(self, station: int, band: Band) -> None:
        """Take the station out of the band, which may make room for those who were refused."""
        if band is not Band.OFF_AIR:
            self._change_plan(band, {station: None})
            self._refused.pop(band, None)

    def open_stage(self, stage: int, checkers: Mapping[Band, Checker]) -> None:
        """Begin a stage with these checkers. Whoever is on the air stays there."""
        self.stage = stage
        self.round = 0
        self.checkers = checkers
        self.forget_results()

    def forget_results(self) -> None:
        """Forget all that the checkers have said, so that each question goes to them again."""
        self._refused.clear()
        self._granted.clear()
        self._with_free_channel.clear()

    def forget_timeouts(self) -> None:
        """Forget the checks that ran out, here and in the checkers, so they are tried again."""
        self._with_free_channel.clear()
        for band, checker in self.checkers.items():
            self._refused[band] = {
                station: refusal
                for station, refusal in self._refused[band].items()
                if refusal.verdict is not Verdict.TIMEOUT
            }
            if isinstance(checker, AuctionChecker):
                checker.forget_timeouts()

    def _check(self, station: int, band: Band, plan: Plan, stake: float) -> Result:
        """Ask the band's checker whether the station fits beside this plan, and record it."""
        checker = self.checkers[band]
        if isinstance(checker, AuctionChecker):
            result = checker.check_at_stake(plan, (station,), stake)
        else:
            result = checker.check(plan, (station,))
        self._record(station, band, plan, result)
        return result

    def _record(self, station: int, band: Band, plan: Plan, result: Result) -> None:
        """Count a check, and log it unless it was easy."""
        if result.feasible and station not in result.moves:
            raise ValueError(f"the checker called station {station} feasible but gave no channel")
        self.verdicts[result.verdict] += 1
        took_a_free_channel = result.method == "greedy" and len(result.moves) == 1
        if result.feasible and took_a_free_channel:
            return
        hard_plan = plan if result.work >= self.hard_work else None
        check = Check(
            stage=self.stage,
            round=self.round,
            station=station,
            band=band,
            verdict=result.verdict,
            method=result.method,
            work=result.work,
            plan=hard_plan,
            after=self.status_changes,
            without_visitors=plan is not self.plans[band],
            moves=_flattened(result.moves),
            proof=getattr(result, "proof", None),
        )
        self.log.append(check)

    def _remember(self, station: int, band: Band, result: Result) -> None:
        if result.feasible:
            self._granted[band][station] = result
        else:
            self._refused[band][station] = result

    def _change_plan(self, band: Band, moves: Mapping[int, int | None]) -> None:
        """Apply the moves to the band's plan, and forget the yeses that rested on the old one."""
        self.plans[band] = self.plans[band].moved(moves)
        self._granted.pop(band, None)
        self._with_free_channel.pop(band, None)


def _flattened(moves: Mapping[int, int]) -> Sequence[int]:
    """Return a station, its channel, the next station and so on. A run keeps a million of these."""
    return array("i", chain.from_iterable(moves.items()))
