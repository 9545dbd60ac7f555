"""One stage on a TV market: its checkers, its stations that do not bid, and its clock."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from auction.engine.continuous import run_continuous
from auction.engine.first_to_finish import Cutoffs
from auction.engine.following import followed_by
from auction.engine.last_offers import make_last_offers
from auction.engine.offers import ScoredOffers
from auction.engine.rounds import run_rounds
from auction.engine.state import ACTIVE, State
from auction.fcc.impairing import pack_non_bidders
from auction.fcc.opening import Commitments, open_bidding
from auction.fcc.reserves import Reserves
from auction.fcc.run_checkers import RunCheckers
from auction.fcc.unneeded import release_unneeded
from auction.fcc.vacancy import Vacancies
from auction.fcc.vhf_offers import BenchmarkOffers
from auction.market.market import Market
from auction.rules.band_plan import blocks_freed
from auction.rules.impairment import Impaired
from auction.rules.revenue import StageView
from auction.settings.declared import Settings
from auction.settings.derived import has_reserve
from repacker import Band, Checker, Constraints
from repacker.plan import Plan
from repacker.support.errors import counted
from repacker.support.notices import Notices


class Impairment(NamedTuple):
    """The impairing stations of a stage: those that have no channel, and are not paid."""

    stations: list[int]
    proved: bool  # whether it is proved that no better choice of them exists
    cuts: list[dict[str, Any]]  # what such a proof rests on


class StageRunner:
    """Prepares and plays each stage of an auction, and keeps what lasts from one to the next.

    Attributes:
        market: Who is in the auction, and where they may go.
        settings: The run's settings.
        committed: The stations that take part, with the options in which they would start.
        threads: How many threads a checker or an optimizer may use.
        bands: The constraints within each band, at the present stage's clearing target.
        impairments: The impairing stations of each stage so far.
        reserves: For each stage so far, those of its provisional winners. Empty without a reserve.
        notices: What the reader of the result should be told.
    """

    def __init__(
        self, market: Market, settings: Settings, committed: Commitments, threads: int
    ) -> None:
        self.market = market
        self.settings = settings
        self.committed = committed
        self.threads = threads
        self.bands: Mapping[Band, Constraints] = {}
        self.impairments: list[Impairment] = []
        self.reserves: list[dict[int, int]] = []
        self.notices = Notices()
        self._reserves = Reserves(market, settings) if has_reserve(settings) else None
        self._checkers = RunCheckers(market, settings, threads)
        no_vacancies = Vacancies(bands={}, max_channel=0)
        self._vhf_offers = BenchmarkOffers(market.clock, market.volumes, no_vacancies)

    def prepare(self, state: State, number: int, max_channel: int) -> None:
        """Set the checkers for the stage's channels, and pack the stations that do not bid.

        The first stage also starts the bidders in their options. A later one tries the impairing
        stations again.
        """
        self.bands = self.market.bands(max_channel)
        self._vhf_offers.vacancies = Vacancies(self.bands, max_channel)
        state.airwaves.open_stage(
            number, self._stage_checkers(state.airwaves.checkers, max_channel)
        )
        if number == 1:
            impairment = self._place_everyone(state)
        else:
            impairment = self._pack_non_bidders(state, self.impairments[-1].stations)
        self.impairments.append(impairment)
        state.may_be_cut = None if self._reserves is None else self._reserves.may_cut

    def play(self, state: State) -> None:
        """Run the clock to the end of the stage."""
        scoring = self.market.scoring
        schedule = self.market.schedule
        with followed_by(scoring, state):
            if self.settings["vhf"]:
                release = partial(release_unneeded, bands=self.bands)
                run_rounds(state, self._vhf_offers, schedule, release)
            elif self.settings["clock"] == "continuous":
                state.tally()  # for round 0
                run_continuous(state, scoring)
            else:
                run_rounds(state, ScoredOffers(scoring), schedule, cutoffs=self._cutoffs())

    def offer_reserves(self, state: State) -> None:
        """Make any last offers, unless the stage was abandoned. Those who decline are impairing."""
        if self._reserves is None:
            return
        has_bidding_stopped = not state.having(*ACTIVE)
        self.reserves.append(self._reserves.of_winners(state, has_bidding_stopped))
        if has_bidding_stopped:
            packed = self.impairments[-1]
            declined = make_last_offers(state, self.reserves[-1])
            self.impairments[-1] = packed._replace(stations=[*packed.stations, *declined])

    def view(self, number: int, payments: Mapping[int, int] | None = None) -> StageView:
        """Return what a revenue model is shown of the present stage."""
        market = self.market
        max_channel = market.targets[number - 1]
        impairing = sorted(self.impairments[-1].stations)
        populations = [market.stations[station].population for station in impairing]
        impaired = Impaired.of(populations, self.settings["impairment_cost"])
        return StageView(
            number=number,
            max_channel=max_channel,
            blocks=blocks_freed(max_channel, market.top_channel),
            impairing=impairing,
            impaired_population=impaired.population,
            impairment_cost=impaired.cost,
            payments=None if payments is None else dict(payments),
        )

    def _stage_checkers(
        self, previous: Mapping[Band, Checker], max_channel: int
    ) -> dict[Band, Checker]:
        """Return a checker for each band of the present stage.

        The VHF bands are the same in every stage, so their checkers keep what they have learned.
        """
        checkers = dict(previous)
        checkers.pop(Band.UHF, None)
        for band, constraints in self.bands.items():
            if band not in checkers:
                checkers[band] = self._checkers.new(constraints, max_channel)
        return checkers

    def _cutoffs(self) -> Cutoffs | None:
        """Return the cutoffs if bids are processed first to finish, or else None."""
        if self.settings["bid_processing"] == "fcc":
            return None
        return Cutoffs.of(self._checkers.limit)

    def _place_everyone(self, state: State) -> Impairment:
        """Pack the stations that do not bid, and then start the bidders in their options.

        A bidder that finds no room in any of its options does not bid after all, and is packed too.
        """
        non_bidders = [station for station in self.market.stations if station not in self.committed]
        impairment = self._pack_non_bidders(state, non_bidders)
        if without_room := open_bidding(state, self.market, self.committed):
            notice = f"{counted(without_room)} do not bid, because their options have no room"
            self.notices.note(notice)
            first = impairment
            second = self._pack_non_bidders(state, [*first.stations, *without_room])
            proved = first.proved and second.proved
            impairment = Impairment(second.stations, proved, first.cuts + second.cuts)
        return impairment

    def _pack_non_bidders(self, state: State, non_bidders: list[int]) -> Impairment:
        """Add as many of these stations as possible to their home bands, and return the rest."""
        airwaves = state.airwaves
        stations = [self.market.stations[station] for station in non_bidders]
        packings = {}
        for band, constraints in self.bands.items():
            packings[band] = pack_non_bidders(
                constraints,
                airwaves.plans[band],
                [station for station in stations if station.home_band is band],
                self.settings["effort"],
                state.seed,
                self.notices,
                self.threads,
                is_last_stage=airwaves.stage == len(self.market.targets),
            )
        airwaves.pack({band: Plan(packing.plan) for band, packing in packings.items()})
        on_air = airwaves.plan
        impairing = [station for station in non_bidders if station not in on_air]
        if not all(packing.proved for packing in packings.values()):
            return Impairment(impairing, proved=False, cuts=[])
        cuts = [cut for packing in packings.values() if packing.loss for cut in packing.cuts]
        return Impairment(impairing, proved=True, cuts=cuts)
