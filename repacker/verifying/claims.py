"""A run's claims that stations fit or do not, each held against who was on the air at the time."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from repacker.constraints import Constraints
from repacker.verifying.claimed_cuts import ClaimedCut, Refuted, verify_cuts
from repacker.verifying.core import MOST_STATIONS
from repacker.verifying.deadline import Deadline
from repacker.verifying.live_plan import LivePlan
from repacker.verifying.questions import NewChecker, Question, answer_questions

_MOST_QUESTIONS = 6_000  # each holds a plan; the nation with VHF in four stages has fewer noes


class Claim(NamedTuple):
    """The word that a station fits, or does not. With no station, that all on the air fit."""

    station: int | None
    fits: bool
    when: str

    def refuted(self, cause: str) -> Refuted:
        who = "the whole plan" if self.station is None else f"station {self.station}"
        said = "is said to fit" if self.fits else "is said not to fit"
        return Refuted(f"{who} {said} {self.when}, but {cause}")


class OpenClaims:
    """The claims that need a solver. They wait until all are known, to share its time."""

    def __init__(self) -> None:
        self._questions: dict[Question, Claim] = {}
        self._unasked: list[Claim] = []
        self._proofs: dict[ClaimedCut, list[Claim]] = {}
        self._cuts: dict[
            tuple[Constraints, int], ClaimedCut
        ] = {}  # as one proof may serve many claims

    def add_proof(
        self,
        claim: Claim,
        constraints: Constraints,
        on_air: Collection[int],
        proof: Mapping[str, Any],
    ) -> None:
        """Take a proof of a no. Raises `Refuted` if it names others than those on the air."""
        if absent := set(proof["stations"]).difference(on_air, [claim.station]):
            raise claim.refuted(f"its proof names station {min(absent)}, which was not on the air")
        key = (constraints, id(proof))
        if key not in self._cuts:
            self._cuts[key] = ClaimedCut.from_proof(constraints, proof)
        self._proofs.setdefault(self._cuts[key], []).append(claim)

    def add_question(self, claim: Claim, question: Question) -> None:
        """Take a claim that has no evidence."""
        if len(self._questions) < _MOST_QUESTIONS:
            self._questions[question] = claim
        else:
            self._unasked.append(claim)

    def settle(self, new_checker: NewChecker, deadline: Deadline) -> list[Claim]:
        """Return the claims that were not decided in time. Raises `Refuted` for a false one."""
        # Questions are mostly quick, but a hopeless one must leave time for the proofs.
        first_try = deadline.within(deadline.seconds_left / 2)
        fit = answer_questions(list(self._questions), new_checker, first_try)
        holds = verify_cuts(self._proofs, deadline)
        still_open = [question for question in self._questions if question not in fit]
        fit |= answer_questions(still_open, new_checker, deadline)
        undecided = list(self._unasked)
        for cut, claims in self._proofs.items():
            if cut not in holds:
                undecided += claims
            elif not holds[cut]:
                raise claims[0].refuted("its proof does not show that")
        for question, claim in self._questions.items():
            if question not in fit:
                undecided.append(claim)
            elif fit[question] != claim.fits:
                raise claim.refuted(
                    "it provably does not" if claim.fits else "it has a lawful plan"
                )
        return undecided


class OnAir:
    """The stations in one band as a run goes on. Every method raises `Refuted` for a false claim.

    Attributes:
        stations: Those on the air, in the order in which they came.
        plan: Their channels. It stays empty for a run that kept only its final plan.
    """

    def __init__(
        self, constraints: Constraints, claims: OpenClaims, only_plan: Mapping[int, int] | None
    ) -> None:
        """`only_plan` is the final one, for a run that kept no other."""
        self.stations: list[int] = []
        self.plan = LivePlan(constraints)
        self._claims = claims
        self._only_plan = only_plan
        # Each station's last yes, if no plan has shown it, and how many were then on the air. So
        # long as nobody leaves, any later plan with that station shows it too.
        self._unshown: dict[int, tuple[Claim, int]] = {}

    @property
    def constraints(self) -> Constraints:
        return self.plan.constraints

    def has_channels(self, station: int) -> bool:
        return bool(self.constraints.sizes[self.constraints.index[station]])

    def has_free_channel(self, station: int, absent: Collection[int] = ()) -> bool:
        """Say whether the plan is known to leave the station a channel, but for the `absent`."""
        return self._only_plan is None and self.plan.free_channels(station, absent) > 0

    def widen(self, constraints: Constraints) -> None:
        """Go on under constraints with the same channels, or more."""
        channels = self.plan.channels
        self.plan = LivePlan(constraints)
        self.plan.make(channels)

    def arrive(self, stations: Sequence[int], moves: Mapping[int, int], claim: Claim) -> None:
        """Add stations, by moves that must make room for just them."""
        self.stations += stations
        for station in stations:
            self._unshown.pop(station, None)
        if self._only_plan is not None:
            return
        if self.plan.channels.keys() | moves.keys() != set(self.stations):
            raise claim.refuted("its moves are not for those on the air")
        if not self.plan.allows(moves):
            raise claim.refuted("its moves are not lawful")
        self.plan.make(moves)

    def leave(self, station: int) -> None:
        self._settle_unshown()
        self.stations.remove(station)
        self.plan.remove(station)

    def show_room(
        self, claim: Claim, station: int, absent: Collection[int], moves: Mapping[int, int]
    ) -> None:
        """Verify a yes beside all but the `absent`: by its moves, or else by a free channel."""
        if moves:
            is_shown = station in moves and self.plan.allows(moves, absent)
        else:
            is_shown = self.has_free_channel(station, absent)
        if not is_shown and (moves or absent):
            raise claim.refuted("no lawful plan shows it")
        if not is_shown:
            self._unshown[station] = (claim, len(self.stations))
        elif not absent:
            self._unshown.pop(station, None)

    def show_no_room(
        self, claim: Claim, station: int, absent: Collection[int], proof: Mapping[str, Any] | None
    ) -> None:
        """Take a no beside all but the `absent`. Without a proof of modest size, one is sought."""
        rivals = set(self.stations).difference(absent)
        if proof is not None and len(proof["stations"]) <= MOST_STATIONS:
            self._claims.add_proof(claim, self.constraints, rivals, proof)
            return
        near = dict(self.plan.channels) if self._only_plan is None else self._only_plan
        self._claims.add_question(claim, Question(self.constraints, [*rivals, station], near))

    def close(self, claim: Claim) -> None:
        """End the time under these constraints. The `claim` is that all on the air fit."""
        if self._only_plan is not None:
            question = Question(self.constraints, list(self.stations), self._only_plan)
            self._claims.add_question(claim, question)
        self._settle_unshown()

    def _settle_unshown(self) -> None:
        for station, (claim, on_air_then) in self._unshown.items():
            if self._only_plan is None:
                raise claim.refuted("no lawful plan shows it")
            stations = [*self.stations[:on_air_then], station]
            self._claims.add_question(claim, Question(self.constraints, stations, self._only_plan))
        self._unshown.clear()
