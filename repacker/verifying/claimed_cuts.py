"""Verifying cuts: limits on which of some stations can be on the air together.

The proof that a station does not fit is a cut too: not all the stations of its core are on the air.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from repacker.constraints import Constraints
from repacker.verifying.core import MOST_STATIONS, Core
from repacker.verifying.core_formula import CoreFormula
from repacker.verifying.deadline import Deadline

_BY_WEIGHTS = ("path", "path lp")  # what a cut and a proof call that method
_THREADS = 2  # as a run has
_FIRST_SECONDS = 0.5  # for a formula that may be the wrong one; most that are right need less
_LONGER = 3  # times, in each further attempt
_SHARE_FOR_NAMED = 0.25  # of the time left, for the formula that the run itself succeeded with
_WIDEST_NAMED = 50  # channels, with whose cube a formula with namers grows


class Refuted(Exception):
    """Something that a run claims is false."""


@dataclass(frozen=True, eq=False)
class ClaimedCut:
    """The claim that in any plan, the shares of those on the air add up to `most` at most.

    Attributes:
        method: How the run proved it. Any but a clique or weights is left to a SAT solver.
        namers: The clique that named the classes of the run's formula. It is only a hint.
    """

    constraints: Constraints
    stations: Sequence[int]
    shares: Sequence[int]
    most: int
    method: str
    namers: tuple[int, ...] = ()

    @classmethod
    def from_saved(cls, constraints: Constraints, saved: Mapping[str, Any]) -> "ClaimedCut":
        """Read a cut of the optimizer's."""
        return cls(constraints, saved["stations"], saved["shares"], saved["most"], saved["proof"])

    @classmethod
    def from_proof(cls, constraints: Constraints, proof: Mapping[str, Any]) -> "ClaimedCut":
        """Read a checker's proof."""
        stations = proof["stations"]
        shares = proof.get("weights", []) if proof["method"] in _BY_WEIGHTS else [1] * len(stations)
        namers = tuple(proof.get("namers", ()))
        return cls(constraints, stations, shares, sum(shares) - 1, proof["method"], namers)

    @property
    def is_well_formed(self) -> bool:
        """Whether it has some stations, all different, and a whole share for each."""
        has_one_share_each = 0 < len(self.stations) == len(set(self.stations)) == len(self.shares)
        numbers = (*self.shares, self.most)
        return has_one_share_each and all(type(number) is int and number >= 0 for number in numbers)


def verify_cuts(cuts: Iterable[ClaimedCut], deadline: Deadline) -> dict[ClaimedCut, bool]:
    """Say of each cut whether it holds. Those not decided in time are left out."""
    holds: dict[ClaimedCut, bool] = {}
    for_sat = []
    for cut in cuts:
        if not cut.is_well_formed:
            holds[cut] = False
        elif deadline.has_passed() or len(cut.stations) > MOST_STATIONS:
            continue
        elif (most := _most_by_arithmetic(cut)) is not None:
            holds[cut] = most <= cut.most
        elif cut.most >= sum(cut.shares) - min(cut.shares):  # it says only that not all fit
            for_sat.append(cut)
    return holds | _verify_by_sat(for_sat, deadline)


def verified(cuts: Sequence[ClaimedCut], deadline: Deadline) -> list[ClaimedCut]:
    """Return the cuts that were verified in time. Raises `Refuted` for one that does not hold."""
    holds = verify_cuts(cuts, deadline)
    for cut in holds:
        if not holds[cut]:
            raise Refuted(f"station {cut.stations[0]} is in a cut that does not hold")
    return [cut for cut in cuts if cut in holds]


def _most_by_arithmetic(cut: ClaimedCut) -> int | None:
    """Return the limit that the cut's own method gives, or None if that takes a solver."""
    if cut.method == "clique":
        return Core(cut.constraints, cut.stations).most_by_counting() * max(cut.shares)
    if cut.method in _BY_WEIGHTS:
        return Core(cut.constraints, cut.stations).most_by_weights(cut.shares)
    return None


def _verify_by_sat(cuts: Sequence[ClaimedCut], deadline: Deadline) -> dict[ClaimedCut, bool]:
    """Refute each cut's stations, in attempts that get ever more time."""
    holds: dict[ClaimedCut, bool] = {}
    with ThreadPoolExecutor(_THREADS) as threads:
        try:
            for attempt in count():
                still_open = [cut for cut in cuts if cut not in holds]
                if not still_open or deadline.has_passed():
                    break
                groups = _grouped(still_open) if attempt == 0 else [[cut] for cut in still_open]
                work = partial(_try_groups, iter(groups), attempt, deadline)
                tries = [threads.submit(work) for _ in range(_THREADS)]
                for finished in tries:
                    holds |= finished.result()
        except BaseException:  # such as Ctrl-C, after which the threads must not work on
            deadline.end_now()
            raise
    return holds


def _grouped(cuts: Sequence[ClaimedCut]) -> list[list[ClaimedCut]]:
    """Group the cuts that the run proved with one formula. The largest groups come first."""
    groups: list[list[ClaimedCut]] = []
    latest: dict[tuple[Constraints, tuple[int, ...]], tuple[list[ClaimedCut], set[int]]] = {}
    for cut in cuts:
        group, stations = latest.get((cut.constraints, cut.namers), ([], set()))
        stations = stations.union(cut.stations)
        if not group or not cut.namers or max(len(stations), len(group)) > MOST_STATIONS:
            group = []
            stations = set(cut.stations)
            groups.append(group)
        group.append(cut)
        latest[cut.constraints, cut.namers] = (group, stations)
    return sorted(groups, key=len, reverse=True)


def _try_groups(
    groups: Iterator[list[ClaimedCut]], attempt: int, deadline: Deadline
) -> dict[ClaimedCut, bool]:
    """Take group after group from the list that the threads share."""
    holds: dict[ClaimedCut, bool] = {}
    for group in groups:
        if deadline.has_passed():
            break
        holds |= _try_group(group, attempt, deadline)
    return holds


def _try_group(
    group: Sequence[ClaimedCut], attempt: int, deadline: Deadline
) -> dict[ClaimedCut, bool]:
    """Ask about the group's cuts in order, so that each gains from what the last has taught."""
    stations = list(dict.fromkeys(station for cut in group for station in cut.stations))
    core = Core(group[0].constraints, stations)
    asked = np.array([np.isin(stations, cut.stations) for cut in group])
    holds: dict[ClaimedCut, bool] = {}
    for namers, seconds in _formulas_to_try(core, group, attempt, deadline):
        formula = CoreFormula(core, namers)
        for number, cut in enumerate(group):
            times_to_come = asked[number:].sum(axis=0)
            formula.settle(times_to_come == len(group) - number, off_air=times_to_come == 0)
            fits = formula.fits(asked[number], deadline.within(seconds).has_passed)
            if fits is None:
                break
            holds[cut] = not fits
        if holds:
            break
    return holds


def _formulas_to_try(
    core: Core, group: Sequence[ClaimedCut], attempt: int, deadline: Deadline
) -> Iterator[tuple[list[int], float]]:
    """Yield the namers of each formula for this attempt, with the seconds that a cut may take."""

    def can_name(clique: list[int]) -> bool:
        is_narrow = core.domain.shape[1] <= _WIDEST_NAMED
        return is_narrow and core.is_clique(clique) and core.spare(clique) >= 0

    in_every_cut = set(group[0].namers).intersection(*(cut.stations for cut in group))
    hinted = [place for place, station in enumerate(core.stations) if station in in_every_cut]
    if attempt == 0 and group[0].namers:  # the only case in which a group has several cuts
        if hinted and can_name(hinted):
            yield hinted, _SHARE_FOR_NAMED * deadline.seconds_left
        return
    seconds = _FIRST_SECONDS * _LONGER**attempt
    yield [], seconds
    everyone = np.ones(len(core.stations), bool)
    cliques = [hinted, *sorted(core.cliques(everyone, everyone), key=core.looseness)]
    if candidates := [clique for clique in cliques if clique and can_name(clique)]:
        yield candidates[attempt % len(candidates)], seconds
