"""The TV market as the engine meets it, stage by stage."""

from collections.abc import Callable, Mapping

from auction.engine.continuous import run_continuous
from auction.engine.pricing import BenchmarkPricing, ScoredPricing
from auction.engine.rounds import run_rounds
from auction.engine.stages import Stage
from auction.engine.state import State
from auction.engine.vacancy import Vacancies
from auction.impairing import pack_non_bidders
from auction.market import Market
from auction.scoring import Scoring, base_clock
from auction.settings import Settings
from repacker import Band, Checker, Constraints

CheckerFactory = Callable[[Constraints], Checker]


class TvArena:
    def __init__(
        self,
        market: Market,
        settings: Settings,
        scoring: Scoring,
        checker: CheckerFactory,
        non_bidders: list[int],
    ) -> None:
        self.market, self.settings, self.scoring, self.checker = market, settings, scoring, checker
        self.impairing = non_bidders  # until the first stage packs them
        self.proved = True
        self.notices: list[str] = []
        self.impairing_by_stage: list[tuple[int, bool]] = []
        self.bands: Mapping[Band, Constraints] = {}
        self._benchmarks = BenchmarkPricing(market.volumes, Vacancies({}, 0))

    def prepare(self, state: State, number: int, stage: Stage) -> None:
        airwaves = state.airwaves
        self.bands = self.market.bands(stage.max_channel)
        self._benchmarks.vacancies = Vacancies(self.bands, stage.max_channel)
        # The VHF bands are the same in every stage, so their checkers keep what they have learnt.
        kept = {band: own for band, own in airwaves.checkers.items() if band is not Band.UHF}
        new = {band: self.checker(c) for band, c in self.bands.items() if band not in kept}
        airwaves.open_stage(number, kept | new)
        self.proved = True
        for band, constraints in self.bands.items():
            waiting = [self.market.stations[s] for s in self.impairing]
            waiting = [station for station in waiting if station.home_band is band]
            airwaves.plans[band], proved = pack_non_bidders(
                constraints,
                airwaves.plans[band],
                waiting,
                self.settings.effort,
                state.seed,
                self.notices,
            )
            self.proved &= proved
        on_air = airwaves.plan
        self.impairing = [s for s in self.impairing if s not in on_air]
        self.impairing_by_stage.append((len(self.impairing), self.proved))

    def play(self, state: State) -> None:
        if self.settings.vhf:
            run_rounds(state, self._benchmarks, base_clock(), bands=self.bands)
        elif self.settings.clock == "continuous":
            state.tally()
            run_continuous(state, self.scoring)
        else:
            run_rounds(state, ScoredPricing(self.scoring), self.scoring.schedule())
