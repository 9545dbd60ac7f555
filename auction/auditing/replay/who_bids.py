"""Who is in the market, who may bid and with what volume, and who takes part."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from auction.auditing.findings import Fault
from auction.auditing.replay.bands_and_values import (
    ReplayLicence,
    band_of,
    base_prices,
    channels_of,
    home_of,
    opening_benchmarks,
)
from auction.auditing.replay.own_rules import GivenCode, OwnBidder, OwnRule, public_market
from auction.auditing.replay.real_values import BidderOnFile, loss_bounds, revealed_licence
from auction.auditing.replay.value_draws import drawn_licence, uniform
from auction.plugins.checked import CheckedScoring, made_bidder, made_scoring
from auction.plugins.ledger_code import CheckedReserve, CheckedRevenueModel
from auction.plugins.public_market import PublicMarket
from repacker import Band, Constraints, Dataset, Station
from repacker.support.limits import MAX_NUMBER
from repacker.verifying.links import restricted

_MOST_RAISES = 5_000  # of the clock; a run has no more rounds than that
_VOLUME_SCALE = 16.39756  # gives the largest UHF station of 2015 a volume of a million
_CANADIAN_TENTHS = 23  # the weight of a constraint with a Canadian station
Stations = Mapping[int, Station]
Commitments = Mapping[int, Sequence[Band]]  # each bidder's options to start in
Draw = Callable[[int, int], ReplayLicence]  # a value model's license for a station and an attempt

# The scoring rules that rank by volume, each with what a station's volume is in proportion to.
VOLUME_FACTORS: Mapping[str, Callable[["ReplayMarket", int], float] | None] = {
    "fcc": None,  # which leaves the volumes as they are
    "uniform": lambda market, station: 1.0,
    "population": lambda market, station: math.sqrt(market.population(station)),
    "interference": lambda market, station: math.sqrt(market.interference_counts[station]),
}


@dataclass(frozen=True)
class Inputs:
    """What a run read from its files. The audit starts from these and the settings."""

    data: Dataset
    has_final_volumes: bool = False  # whether the scoring rule has been applied to them
    real_volumes: Mapping[int, int] | None = None  # of the real participants, if they bid
    real_bidders: Mapping[int, BidderOnFile] | None = None  # if their records were given
    read_licences: Callable[[Stations], Mapping[int, ReplayLicence]] = lambda _: {}  # not drawn
    users_model: Callable[[PublicMarket, Stations], Draw] | None = None
    code: Mapping[str, GivenCode] = field(default_factory=dict)  # the user's own, by setting
    folder_volumes: Mapping[int, int] = field(default_factory=dict)  # if a rule is not given
    read_cash_flows: Callable[[Stations], Mapping[int, Sequence[float]]] = lambda _: {}
    has_final_values: bool = False  # whether `value_scale` has been applied to them
    listed_reserves: Mapping[int, int] | None = None  # if the run's table of them was given
    has_table_from_folder: bool = False  # whether the run's own station table was not given


def started_from(table: Stations, plan: Mapping[int, int | None], has_vhf: bool) -> Stations:
    """Put the stations on a plan's channels, and remove those that it takes off the air."""
    countries = {table[station].country for station in plan.keys() & table.keys()}
    started = {}
    for station, facts in table.items():
        is_covered = facts.country in countries and (has_vhf or home_of(facts) is Band.UHF)
        if channel := plan.get(station, None if is_covered else facts.channel):
            started[station] = replace(facts, channel=channel)
    return started


class ReplayMarket:
    """The stations, and the licenses and volumes of those who may bid, all in order of id.

    It has the user's own code, if any, only once it is made `for_one_auction`.
    """

    own_rule: OwnRule | None = None
    own_bidder: OwnBidder | None = None
    own_reserve: CheckedReserve | None = None
    own_revenue_model: CheckedRevenueModel | None = None

    def __init__(self, inputs: Inputs, settings: Mapping[str, Any]) -> None:
        self.inputs = inputs
        self.settings = settings
        self.bands = [Band.LOW_VHF, Band.HIGH_VHF, Band.UHF] if settings["vhf"] else [Band.UHF]
        table = inputs.data.stations
        self._has_volumes = any(facts.volume is not None for facts in table.values())
        self.stations = {
            station: self._with_volume(table[station])
            for station in inputs.data.constraints.stations
            if station in table and home_of(table[station]) in self.bands
        }
        self.licences = {each: self._scaled(licence) for each, licence in self._licences().items()}
        self.interested = {  # those who consider bidding
            station: licence
            for station, licence in self.licences.items()
            if uniform(settings["seed"], station, "participation") < settings["participation"]
        }
        self.volumes = self._scored_volumes()
        if self.has_users_weights and self.volumes:
            self.volumes = self._users_weights()
        self.opening_price = Fraction(str(settings["opening_price"]))
        self.kept_each_round = 1 - Fraction(str(settings["decrement"])) / 100
        self.least_fall = self.opening_price * Fraction(str(settings["min_decrement"])) / 100
        self.benchmarks = opening_benchmarks(self.opening_price, settings)
        self.first_price = self.opening_price
        self.raises = 0  # the rounds by which the clock opens higher
        while settings["raise_clock"] and not self._every_uhf_station_takes_part():
            self.raises += 1
            self.first_price /= self.kept_each_round
            if self.raises > _MOST_RAISES:
                raise Fault("stations.csv: its values would raise the clock past any limit")

    @property
    def base_prices(self) -> list[Fraction]:
        return base_prices(self.first_price, self.kept_each_round, self.least_fall)

    @property
    def has_users_weights(self) -> bool:
        """Whether a user's rule sets the volumes, as it does with VHF options or a raised clock."""
        needs_volumes = self.settings["vhf"] or self.settings["raise_clock"]
        return bool(self.settings["scoring"] == "custom" and needs_volumes)

    def lacks(self, setting: str) -> bool:
        """Say whether the run had a user's own code for a setting, and the audit has not."""
        return self.settings[setting] == "custom" and setting not in self.inputs.code

    def for_one_auction(self) -> "ReplayMarket":
        """Return the same market with the user's code made from scratch, if it is given."""
        market = copy(self)
        if "scoring" in self.inputs.code and self.volumes and not self.has_users_weights:
            step = max(1 - self.kept_each_round, self.least_fall / self.opening_price)
            market.own_rule = OwnRule(self._users_scoring(), self.volumes, self.base_prices, step)
        public = self._public(self.volumes)
        seed = self.settings["seed"]
        if given := self.inputs.code.get("bidder"):
            bidder = made_bidder(given.code, public, given.options, seed, self.inputs.data)
            market.own_bidder = OwnBidder(bidder, self.licences)
        if given := self.inputs.code.get("reserve"):
            market.own_reserve = CheckedReserve(
                given.code, public, given.options, seed, self.inputs.data
            )
        if given := self.inputs.code.get("revenue_model"):
            market.own_revenue_model = CheckedRevenueModel(given.code, public, given.options, seed)
        return market

    def opening_score(self, option: Band, home: Band) -> Fraction:
        """Return an opening offer per unit of volume. A raised clock lifts only UHF to off-air."""
        if (option, home) == (Band.OFF_AIR, Band.UHF):
            return self.first_price
        return self.benchmarks[option] - self.benchmarks[home]

    def opening_offer(self, station: int, option: Band) -> int:
        if self.own_rule:
            return self.own_rule.opening_offers[station]
        home = self.licences[station].home
        return math.floor(self.volumes[station] * self.opening_score(option, home))

    def commitments(self, withheld: Collection[int] = ()) -> dict[int, list[Band]]:
        """Return who takes part, each with the options in which it would start."""
        committed = {}
        for station, licence in self.interested.items():
            named = () if station in withheld else licence.options or [Band.OFF_AIR]
            if options := [option for option in named if self._would_start(station, option)]:
                committed[station] = options
        return committed

    def _would_start(self, station: int, option: Band) -> bool:
        offer = self.opening_offer(station, option)
        if self.own_bidder:
            return self.own_bidder.takes_part(station, option, offer)
        return offer >= self.licences[station].value_lost(option)

    def channels(self, station: int, band: Band, max_channel: int) -> list[int]:
        """Return the band's channels that the target leaves to a station, if it may go there."""
        facts = self.stations[station]
        licence = self.licences.get(station)
        if band is not home_of(facts) and not (licence and licence.permits(band)):
            return []
        if facts.country == "CA" and band is Band.UHF:
            return channels_of(band, max_channel - 1)
        return channels_of(band, max_channel)

    def constraints(self, bands: Mapping[int, Band], max_channel: int) -> Constraints:
        """Return the constraints among some stations, each within the band given for it."""
        domains = {each: self.channels(each, band, max_channel) for each, band in bands.items()}
        return restricted(self.inputs.data.constraints, domains)

    @cached_property
    def interference_counts(self) -> dict[int, int]:
        """For each station, the sum over its neighbors of the most constraints on one channel."""
        links = self.inputs.data.constraints
        table = self.inputs.data.stations
        homes = np.array([int(home_of(table[each])) if each in table else 0 for each in links.ids])
        bands = np.array([int(band_of(links.first_channel + c)) for c in range(len(links.rule.T))])
        is_open_to_both = bands <= np.minimum(homes[links.subject], homes[links.peer])[:, None]
        most = (np.bitwise_count(links.rule) * is_open_to_both).max(axis=1).tolist()
        tenths = Counter[int]()
        for station, peer, count in zip(
            links.ids[links.subject], links.ids[links.peer], most, strict=True
        ):
            is_canadian = peer in table and table[peer].country == "CA"
            tenths[station] += count * (_CANADIAN_TENTHS if is_canadian else 10)
        return {station: max((tenths[station] + 5) // 10, 1) for station in links.stations}

    def value_bounds(self, real: BidderOnFile, facts: Station) -> tuple[int, int | None]:
        """Return the least that a real participant's value may be, and the most if there is one."""
        options = self._on_offer(real, facts)
        least, most = loss_bounds(real, options, facts.volume or 0, home_of(facts))
        return least[Band.OFF_AIR], None if most[Band.OFF_AIR] == MAX_NUMBER else most[Band.OFF_AIR]

    def population(self, station: int) -> int:
        return max(self.inputs.data.stations[station].population or 0, 1)

    def _with_volume(self, facts: Station) -> Station:
        """Fill in a missing volume, from the formula or the FCC's records, and who is eligible."""
        station = facts.facility_id
        if facts.country == "US" and not self._has_volumes:
            product = self.interference_counts[station] * self.population(station)
            facts = replace(facts, volume=round(_VOLUME_SCALE * math.sqrt(product)))
        if (real_volumes := self.inputs.real_volumes) is None:
            return facts
        if station not in real_volumes:
            return replace(facts, eligible=False)
        return replace(facts, eligible=True, volume=facts.volume or real_volumes[station])

    def _licences(self) -> dict[int, ReplayLicence]:
        """An eligible US station with a volume may bid, if it permits an option on offer."""
        eligible = {
            station: facts
            for station, facts in self.stations.items()
            if facts.country == "US" and facts.eligible and facts.volume
        }
        licences = dict(self.inputs.read_licences(eligible))
        if unlisted := {each: facts for each, facts in eligible.items() if each not in licences}:
            model = self._value_model(eligible, unlisted)
            licences |= {each: self._drawn(facts, model) for each, facts in unlisted.items()}
        return {each: licences[each] for each in eligible if licences[each].options != ()}

    def _value_model(self, eligible: Stations, unlisted: Stations) -> Draw:
        if self.inputs.users_model:
            volumes = {station: facts.volume or 0 for station, facts in eligible.items()}
            return self.inputs.users_model(self._public(volumes), unlisted)
        model, seed = self.settings["value_model"], self.settings["seed"]
        means = self.inputs.read_cash_flows(unlisted)
        return lambda each, attempt: drawn_licence(
            model, unlisted[each], seed, means.get(each, ()), attempt
        )

    def _drawn(self, facts: Station, model: Draw) -> ReplayLicence:
        seed = self.settings["seed"]
        draw = partial(model, facts.facility_id)
        if self.inputs.real_bidders is None:
            return draw(0)
        real = self.inputs.real_bidders[facts.facility_id]
        quantile = uniform(seed, facts.facility_id, "revealed")
        return revealed_licence(
            real, self._on_offer(real, facts), facts.volume or 0, draw, quantile
        )

    def _on_offer(self, real: BidderOnFile, facts: Station) -> list[Band]:
        on_offer = [band for band in (Band.OFF_AIR, *self.bands) if band < home_of(facts)]
        return [option for option in real.options if option in on_offer]

    def _scaled(self, licence: ReplayLicence) -> ReplayLicence:
        scale = 1 if self.inputs.has_final_values else Fraction(str(self.settings["value_scale"]))
        values = {b: min(round(value * scale), MAX_NUMBER) for b, value in licence.values.items()}
        return replace(licence, values=values)

    def _with_exponents(self, station: int) -> float:
        """Return count^a * population^b. A volume that is given implies the count."""
        population = self.population(station)
        count = ((self.stations[station].volume or 0) / _VOLUME_SCALE) ** 2 / population
        if not self._has_volumes:
            count = self.interference_counts[station]
        of_count = math.pow(count, self.settings["interference_exponent"])
        return of_count * math.pow(population, self.settings["population_exponent"])

    def _scored_volumes(self) -> dict[int, int]:
        """Return the volumes after any exponents or named scoring rule."""
        volumes = {station: self.stations[station].volume or 0 for station in self.licences}
        factor = VOLUME_FACTORS.get(self.settings["scoring"])
        if (
            self.settings["interference_exponent"] != 0.5
            or self.settings["population_exponent"] != 0.5
        ):
            factor = ReplayMarket._with_exponents
        if factor is None or not volumes or self.inputs.has_final_volumes:
            return volumes
        return self._in_proportion(volumes, {station: factor(self, station) for station in volumes})

    def _in_proportion(
        self, volumes: Mapping[int, int], factors: Mapping[int, float]
    ) -> dict[int, int]:
        """Return volumes in proportion to the factors. The highest in UHF is kept."""
        in_uhf = [each for each in volumes if self.licences[each].home is Band.UHF] or list(volumes)
        scale = max(volumes[each] for each in in_uhf) / max(factors[each] for each in in_uhf)
        return {station: max(round(scale * factors[station]), 1) for station in volumes}

    def _users_weights(self) -> dict[int, int]:
        if self.lacks("scoring"):
            return {each: self.inputs.folder_volumes.get(each) or 1 for each in self.volumes}
        weights = self._users_scoring().weights
        if weights is None:
            raise Fault("summary.json: its settings need a rule that is only weights")
        return self._in_proportion(
            self.volumes, {each: weights.get(each, 1) for each in self.volumes}
        )

    def _users_scoring(self) -> CheckedScoring:
        code, options = self.inputs.code["scoring"]
        return made_scoring(code, self._public(self.volumes), options, self.settings["seed"])

    def _public(self, volumes: Mapping[int, int]) -> PublicMarket:
        target = self.settings["max_channel"]
        return public_market(self.inputs.data, self.stations, volumes, self.bands, target)

    def _every_uhf_station_takes_part(self) -> bool:
        return all(
            self.opening_offer(station, Band.OFF_AIR) >= licence.value
            for station, licence in self.interested.items()
            if licence.home is Band.UHF and licence.permits(Band.OFF_AIR)
        )
