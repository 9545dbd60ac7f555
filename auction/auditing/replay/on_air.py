"""Who is on the air, and whether a station fits. Each answer is the run's own, and is verified."""

from collections import defaultdict, deque
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from auction.auditing.claimed_run import ClaimedRun, LoggedCheck
from auction.auditing.findings import Findings, compare
from auction.auditing.replay.bands_and_values import band_of, home_of
from auction.auditing.replay.who_bids import ReplayMarket
from repacker import Band
from repacker.verifying.claims import Claim, OnAir


class LoggedVerdict(NamedTuple):
    """A checker's verdict, with the work that it took."""

    verdict: str
    work: float

    @property
    def fits(self) -> bool:
        return self.verdict == "feasible"


class ReplayAirwaves:
    """The stations in each band, and the moment that the replay has reached."""

    def __init__(self, run: ClaimedRun, market: ReplayMarket, findings: Findings) -> None:
        self.stage = 0
        self.round = 0
        self.changes = 0  # the rows of paths.csv that have been replayed
        self.bands: dict[Band, OnAir] = {}
        self._run = run
        self._market = market
        self._claims = findings.claims
        self._only_plan = None if run.has("plans") else run.plan
        self._plan_changes = deque(run.evidence.get("plans", ()))
        # The checks that are still to come for each question, with the next one last.
        self._checks: dict[tuple[object, ...], list[LoggedCheck]] = defaultdict(list)
        for check in reversed(run.checks):
            row = check.row
            question = (row["facility_id"], row["band"], check.without_visitors)
            self._checks[row["stage"], row["round"], *question].append(check)
        # The answers that still hold, by band and station.
        self._standing: dict[Band, dict[int, LoggedVerdict]] = defaultdict(dict)

    def open_stage(self, max_channel: int) -> None:
        self.stage += 1
        self.round = 0
        for band in self._market.bands:
            everyone = dict.fromkeys(self._market.stations, band)
            links = self._market.constraints(everyone, max_channel)
            self.bands.setdefault(band, OnAir(links, self._claims, self._only_plan)).widen(links)

    def close_stage(self) -> None:
        """End a stage, and require a plan for each feasible verdict that has none yet.

        A run keeps only the plan of a station's last feasible check, which also proves its earlier
        ones. If the stage was abandoned, the replay may not have reached that check, so ask it now.
        """
        for station in self._market.stations:
            recorded = self._checks.get((self.stage, self.round, station, Band.UHF.label, False))
            if recorded and recorded[-1].moves:
                self.ask(station, Band.UHF)
        for on_air in self.bands.values():
            on_air.close(self._claim(None))

    def ask(self, station: int, band: Band, visitors: Collection[int] = ()) -> LoggedVerdict:
        """Say whether the station fits in the band, supposing that any `visitors` had left it.

        A feasible verdict holds until the band's plan changes, and any other until a station leaves
        the band. Checks that a free channel settled are not logged, so a missing one is feasible.
        """
        answer = LoggedVerdict("feasible", work=0)
        check = None
        recorded = self._checks.get((self.stage, self.round, station, band.label, bool(visitors)))
        if recorded and recorded[-1].after <= self.changes:
            check = recorded.pop()
            answer = LoggedVerdict(check.row["verdict"], check.row["work"] or 0)
        elif station in self._standing[band] and not visitors:
            return self._standing[band][station]
        claim = self._claim(station, answer.fits)
        on_air = self.bands[band]
        is_built_in = self._market.settings["checker"] != "custom"
        if answer.fits:
            on_air.show_room(claim, station, visitors, _moves(check.moves if check else ()))
        elif check and answer.verdict == "infeasible":
            if check.proof is None and is_built_in and self._run.has("evidence"):
                raise claim.refuted("there is no proof")
            on_air.show_no_room(claim, station, visitors, check.proof)
        elif is_built_in and on_air.has_free_channel(station, visitors):  # so it cannot run out
            raise claim.refuted("it has a free channel")
        if not visitors:
            self._standing[band][station] = answer
        return answer

    def ask_up_to_cutoff(self, station: int) -> LoggedVerdict:
        """Ask as first to finish does, where a timeout says only that the check is unfinished."""
        answer = self.ask(station, Band.UHF)
        if answer.verdict == "timeout":
            del self._standing[Band.UHF][station]
        return answer

    def forget(self, verdict: str, band: Band) -> None:
        """Let the questions that had this verdict be asked again."""
        answers = self._standing[band].items()
        self._standing[band] = {each: own for each, own in answers if own.verdict != verdict}

    def move(self, station: int, old_band: Band, band: Band) -> None:
        """Put a station on the air in the band, by the run's next change of plan."""
        self.leave(station, old_band)
        self.bands[band].arrive([station], self._next_moves(), self._claim(station))
        self.forget("feasible", band)

    def leave(self, station: int, band: Band) -> None:
        if band is not Band.OFF_AIR:
            self.bands[band].leave(station)
            self._standing[band].clear()

    def pack(self, stations: Sequence[int]) -> list[int]:
        """Put on the air those of these stations that the run packed, and return the others."""
        self._standing.clear()
        moves = self._next_moves()
        if self._only_plan is None:
            impairing = [station for station in stations if station not in moves]
        else:
            listed = set(self._run.evidence["impairing"][self.stage - 1])
            impairing = [station for station in stations if station in listed]
        for band, on_air in self.bands.items():
            at_home = [each for each in stations if home_of(self._market.stations[each]) is band]
            own_moves = {each: moves[each] for each in moves if band_of(moves[each]) is band}
            packed = [station for station in at_home if station not in impairing]
            on_air.arrive(packed, own_moves, self._claim(None))
            for station in at_home:
                if station in impairing and on_air.has_free_channel(station):
                    raise self._claim(station, fits=False).refuted("it has a free channel")
        return impairing

    def expect_plan(self, final_plan: Mapping[int, int]) -> None:
        """Compare the final plan with the one that the moves have led to."""
        for on_air in self.bands.values():
            for station, channel in on_air.plan.channels.items():
                given = {"channel": final_plan.get(station)}
                compare(f"stations.csv: station {station}", {"channel": channel}, given)

    def _claim(self, station: int | None, fits: bool = True) -> Claim:
        return Claim(station, fits, f"in stage {self.stage}, round {self.round}")

    def _next_moves(self) -> dict[int, int]:
        return _moves(self._plan_changes.popleft()) if self._plan_changes else {}


def _moves(flat: Sequence[int]) -> dict[int, int]:
    """Read a station, its channel, the next station and so on."""
    return dict(zip(flat[::2], flat[1::2], strict=True))
