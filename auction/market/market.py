"""A market: who is in it, what their licenses are worth, and where they may go."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from auction.market.kept_bands import KeptBands
from auction.market.revealed import LossBounds
from auction.market.volumes import interference_counts
from auction.plugins.public_market import PublicMarket
from auction.results.areas import RealAuction
from auction.rules.band_plan import TOP_CHANNEL
from auction.rules.base_clock import FCC_CLOCK, BaseClock
from auction.rules.bidders import Licence
from auction.rules.scoring import Score, Scoring
from auction.rules.scoring_checks import schedule_under
from repacker import Band, Constraints, Dataset, InputError, Station
from repacker.files.reading.source import File
from repacker.support.errors import counted

Stations = Mapping[int, Station]  # the station table's facts, by facility id
_HIGHEST_VHF_CHANNEL = 13


@dataclass(frozen=True, eq=False)
class Market:
    """Everything that a mechanism needs to know of the stations, fixed before it runs.

    Attributes:
        dataset: The dataset.
        stations: Everyone who needs a channel or a payment.
        licences: The licenses of those who may bid.
        volumes: The volumes of those who may bid.
        scoring: The scoring rule.
        targets: The highest UHF channel of each stage that may be run.
        vhf: Whether VHF stations are in the market, and moves to VHF on offer.
        notices: What the user should know of how the inputs were read.
        hashes: The hash of each input file, by its role.
        withheld: The stations that their owners keep out.
        uninterested: Those who may bid, but do not consider it.
        owners: Each station's owner, where one is known.
        clock: The base clock.
        opening_offers: The opening offers for going off the air that a user's scoring rule makes
            other than the base clock's.
        readings: The clock's readings, if they are those of a user's scoring rule.
        files: The files behind the hashes, but for the dataset's.
        start_channels: The channel of each station that is not gone, if they start from a plan.
        real_auction: The real auction's result, if the market has the real bidders.
        value_bounds: With those, the least and the most that each one's bids allow for its value.
        reserves: The reserves that are known before the auction, in dollars by station.
        top_channel: The channel from which the cleared MHz count.
        kept_bands: What `bands` has worked out. The runs on a study's worker share it.
    """

    dataset: Dataset
    stations: Mapping[int, Station]
    licences: Mapping[int, Licence]
    volumes: Mapping[int, int]
    scoring: Scoring
    targets: Sequence[int]
    vhf: bool
    hashes: Mapping[str, str]
    notices: tuple[str, ...] = ()
    withheld: frozenset[int] = frozenset()
    uninterested: frozenset[int] = frozenset()
    owners: Mapping[int, str] = field(default_factory=dict)
    clock: BaseClock = FCC_CLOCK
    opening_offers: Mapping[int, int] = field(default_factory=dict)
    readings: Sequence[Score] = ()
    files: Mapping[str, File] = field(default_factory=dict)
    start_channels: Mapping[int, int] = field(default_factory=dict)
    real_auction: RealAuction | None = None
    value_bounds: Mapping[int, LossBounds] = field(default_factory=dict)
    reserves: Mapping[int, int] = field(default_factory=dict)
    top_channel: int = TOP_CHANNEL
    kept_bands: KeptBands = field(default_factory=KeptBands)

    def has_hash(self, role: str, recorded: object) -> bool:
        """Whether its file in this role, or its lack of one, is what a run recorded."""
        if role in self.files:
            return self.files[role].has_hash(recorded)
        return self.dataset.has_hash(role, recorded)

    @property
    def schedule(self) -> Iterable[Score]:
        """The clock's readings, from the opening one down to 0."""
        return self.readings or schedule_under(self.clock, self.scoring)

    @property
    def public(self) -> PublicMarket:
        """What a user's code may know of it."""
        return public_market(
            self.dataset, self.stations, self.volumes, self.targets[0], self.vhf, self.kept_bands
        )

    def populations(self, purpose: str) -> dict[int, int]:
        """Each bidder's population, with 0 taken as 1. An error says what it is needed for."""
        bidders = {station: self.stations[station] for station in self.volumes}
        require_population(self.dataset, bidders, purpose)
        return {station: max(facts.population or 0, 1) for station, facts in bidders.items()}

    def interference_counts(self) -> dict[int, int]:
        """Each bidder's interference count, with 0 taken as 1 as on the FCC's price sheet."""
        counts = interference_counts(self.dataset)
        return {station: max(counts[station], 1) for station in self.volumes}

    def bands(self, max_channel: int) -> dict[Band, Constraints]:
        """The constraints within each band in use, at a clearing target."""
        whole = self.dataset.constraints
        return {
            band: self.kept_bands.restricted(whole, self._domains(band, max_channel))
            for band in _bands_in_use(self.vhf)
        }

    def _domains(self, band: Band, max_channel: int) -> dict[int, list[int]]:
        """The band's channels that are open to each station."""
        channels = _channels_by_country([band], max_channel)
        domains: dict[int, list[int]] = {}
        for station, facts in self.stations.items():
            licence = self.licences.get(station)
            may_go_there = band is facts.home_band or (licence and licence.permits(band))
            domains[station] = channels[facts.country] if may_go_there else []
        return domains


def _channels_by_country(bands: Sequence[Band], max_channel: int) -> Mapping[str, list[int]]:
    """The channels of these bands that a target leaves to TV. Canadians stop one channel lower."""

    def up_to(highest: int) -> list[int]:
        return [channel for band in bands for channel in band.channels(highest)]

    usual = up_to(max_channel)
    return defaultdict(lambda: usual, CA=up_to(max(max_channel - 1, _HIGHEST_VHF_CHANNEL)))


def public_market(
    dataset: Dataset,
    stations: Stations,
    volumes: Mapping[int, int],
    max_channel: int,
    vhf: bool,
    kept_bands: KeptBands,
) -> PublicMarket:
    """What a user's code may know of a market."""
    constraints_up_to = partial(_constraints_up_to, dataset.constraints, stations, vhf, kept_bands)
    return PublicMarket(stations, volumes, max_channel, constraints_up_to)


def _constraints_up_to(
    whole: Constraints, stations: Stations, vhf: bool, kept_bands: KeptBands, max_channel: int
) -> Constraints:
    """The constraints with each station in its home band or, with `vhf`, in any lower one."""
    in_use = _bands_in_use(vhf)
    channels = {
        home: _channels_by_country([band for band in in_use if band <= home], max_channel)
        for home in in_use
    }
    domains = {each: channels[facts.home_band][facts.country] for each, facts in stations.items()}
    return kept_bands.restricted(whole, domains)


def _bands_in_use(vhf: bool) -> Sequence[Band]:
    return (Band.LOW_VHF, Band.HIGH_VHF, Band.UHF) if vhf else (Band.UHF,)


def hashes_of(files: Mapping[str, File]) -> dict[str, str]:
    """The hash of each file, by its role."""
    return {role: file.sha256 for role, file in files.items()}


def require_population(dataset: Dataset, stations: Mapping[int, Station], purpose: str) -> None:
    """Refuse stations without a population. The message says what it was needed for."""
    if missing := [station for station, facts in stations.items() if facts.population is None]:
        raise InputError(f"{purpose} needs a population for {counted(missing)}", dataset.source)
