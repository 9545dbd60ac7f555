"""One stage on a TV market: its checkers, its stations that do not bid, and its clock."""

from collections.abc import Mapping
from functools import partial

from auction.band_plan import Stage
from auction.engine.continuous import run_continuous
from auction.engine.first_to_finish import Cutoffs
from auction.engine.offers import ScoredOffers
from auction.engine.rounds import run_rounds
from auction.engine.state import State
from auction.fcc.impairing import pack_non_bidders
from auction.fcc.opening import Commitments, open_bidding
from auction.fcc.unneeded import release_unneeded
from auction.fcc.vacancy import Vacancies
from auction.fcc.vhf_offers import BenchmarkPricing
from auction.market.market import Market
from auction.settings import Settings
from repacker import Band, Checker, Constraints, Limit, make_checker
from repacker.checker import AuctionChecker
from repacker.errors import counted
from repacker.solvers.custom import CustomChecker


class StageRunner:
    def __init__(
        self, market: Market, settings: Settings, committed: Commitments, threads: int
    ) -> None:
        self.market, self.settings, self.threads = market, settings, threads
        self.committed = committed
        self.impairing = [s for s in market.stations if s not in committed]  # until they are packed
        self.proved = True
        self.notices: list[str] = []
        self.impairing_by_stage: list[tuple[list[int], bool]] = []
        self.bands: Mapping[Band, Constraints] = {}
        self._benchmarks = BenchmarkPricing(market.volumes, Vacancies({}, 0))

    def _checker(self, constraints: Constraints) -> Checker:
        settings = self.settings
        if not isinstance(settings["checker"], str):
            own = settings["checker"](constraints)
            return own if isinstance(own, AuctionChecker) else CustomChecker(own)
        limit = Limit(settings["effort"], settings["timeout"])
        return make_checker(constraints, settings["checker"], limit, settings["seed"], self.threads)

    def prepare(self, state: State, number: int, stage: Stage) -> None:
        """Set the checkers for the stage's channels, and pack the stations that do not bid."""
        airwaves = state.airwaves
        self.bands = self.market.bands(stage.max_channel)
        self._benchmarks.vacancies = Vacancies(self.bands, stage.max_channel)
        # The VHF bands are the same in every stage, so their checkers keep what they have learnt.
        kept = {band: own for band, own in airwaves.checkers.items() if band is not Band.UHF}
        new = {band: self._checker(c) for band, c in self.bands.items() if band not in kept}
        airwaves.open_stage(number, kept | new)
        self._pack_non_bidders(state)
        if number == 1 and (homeless := open_bidding(state, self.market, self.committed)):
            self.notices.append(f"{counted(homeless)} do not bid, as their options have no room")
            self.impairing += homeless
            self._pack_non_bidders(state)
            airwaves.forget_answers()
        self.impairing_by_stage.append((self.impairing, self.proved))

    def _pack_non_bidders(self, state: State) -> None:
        airwaves, self.proved = state.airwaves, True
        for band, constraints in self.bands.items():
            waiting = [self.market.stations[s] for s in self.impairing]
            waiting = [station for station in waiting if station.home_band is band]
            airwaves.plans[band], proved = pack_non_bidders(
                constraints,
                airwaves.plans[band],
                waiting,
                self.settings["effort"],
                state.seed,
                self.notices,
                self.threads,
            )
            self.proved &= proved
        on_air = airwaves.plan
        self.impairing = [s for s in self.impairing if s not in on_air]

    def play(self, state: State) -> None:
        """Run the clock to the end of the stage."""
        scoring = self.market.scoring
        if self.settings["vhf"]:
            release = partial(release_unneeded, bands=self.bands)
            run_rounds(state, self._benchmarks, self.market.schedule, release)
        elif self.settings["clock"] == "continuous":
            state.tally()
            run_continuous(state, scoring)
        else:
            run_rounds(state, ScoredOffers(scoring), self.market.schedule, cutoffs=self._cutoffs())

    def _cutoffs(self) -> Cutoffs | None:
        if self.settings["bid_processing"] == "fcc":
            return None
        return Cutoffs.of(Limit(self.settings["effort"], self.settings["timeout"]))
