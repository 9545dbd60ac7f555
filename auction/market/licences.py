"""The bidders' licenses, with values that are read or drawn, and who considers selling one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from auction.market.inputs.fcc_results import RealBidder
from auction.market.inputs.value_files import (
    ModelValues,
    read_cash_flows,
    read_values,
    warn_of_tiny_values,
)
from auction.market.market import Stations, require_population
from auction.market.revealed import revealed_licence
from auction.plugins.public_market import PublicMarket
from auction.plugins.user_code import UserCode
from auction.rules.base_clock import exact
from auction.rules.bidders import Licence
from auction.rules.draws import uniform
from auction.rules.value_models import StationDraws, draw_values, in_every_band
from auction.settings.declared import Settings
from auction.settings.derived import in_effect
from repacker import Band, Dataset
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import File, as_file
from repacker.support.limits import MAX_NUMBER
from repacker.support.notices import Notices

# A value model's license for a station. Each attempt, from 0, gives a fresh draw.
_Model = Callable[[int, int], Licence]


class Bidders(NamedTuple):
    """The stations that are eligible to bid, and what is known of them before they have values.

    Attributes:
        stations: Their facts.
        real: The real auction's participants, if those are the bidders.
        dataset: The data that they are in.
        call_signs: What a table may call them.
        market: Gives what a user's value model may know.
    """

    stations: Stations
    real: Mapping[int, RealBidder] | None
    dataset: Dataset
    call_signs: CallSigns
    market: Callable[[], PublicMarket]


def licences_of(
    bidders: Bidders, settings: Settings, files: dict[str, File], notices: Notices
) -> dict[int, Licence]:
    """The licenses of the bidders that permit some option of this auction, in their order.

    A values file fixes the stations that it lists, and the value model draws any others.
    """
    licences = {}
    if settings["values"]:
        files["values"] = as_file(settings["values"])
        licences = read_values(
            files["values"],
            bidders.stations,
            bidders.dataset.constraints.index,
            bidders.call_signs,
            settings["vhf"],
            notices,
            lists_all=settings["value_model"] is None,
        )
    if settings["value_model"] or not settings["values"]:
        unlisted = {each: facts for each, facts in bidders.stations.items() if each not in licences}
        model = _value_model(bidders, unlisted, settings, files, notices)
        licences |= drawn_licences(unlisted, model, bidders.real, settings)
    scale = exact(settings["value_scale"])
    return {
        station: _with_scaled_values(licences[station], scale)
        for station in bidders.stations
        if licences[station].options != ()
    }


def _value_model(
    bidders: Bidders,
    to_draw: Stations,
    settings: Settings,
    files: dict[str, File],
    notices: Notices,
) -> _Model:
    """The run's value model, which is to be asked only about the stations `to_draw`."""
    model = in_effect(settings, "value_model")
    dataset = bidders.dataset
    if isinstance(model, UserCode):
        return _users_model(model, bidders, to_draw, settings, notices)
    require_population(dataset, to_draw, "a value model")
    means = {}
    if settings["cash_flows"]:
        files["cash_flows"] = as_file(settings["cash_flows"])
        known = dataset.constraints.index
        means = read_cash_flows(files["cash_flows"], to_draw, known, bidders.call_signs, notices)

    def draw(station: int, attempt: int) -> Licence:
        facts = to_draw[station]
        values = draw_values(model, facts, settings["seed"], means.get(station), attempt)
        return Licence(station, facts.home_band, values)

    return draw


def _users_model(
    code: UserCode, bidders: Bidders, to_draw: Stations, settings: Settings, notices: Notices
) -> _Model:
    """A user's value model. Where it gives only a UHF value, the VHF ones are drawn as usual."""
    model = partial(code.maker(settings["options"], settings["seed"]), market=bidders.market())
    known = bidders.dataset.constraints.index
    tables = ModelValues(model, code.name, to_draw, known, bidders.call_signs, notices)
    needs_vhf = settings["vhf"] or bidders.real is not None  # whose bids for VHF bound their values

    def draw(station: int, attempt: int) -> Licence:
        draws = StationDraws.of(station, settings["seed"], attempt)
        return tables.licence(station, attempt, needs_vhf, partial(in_every_band, draws=draws))

    warn_of_tiny_values(code.name, {each: draw(each, 0) for each in to_draw}, to_draw, notices)
    return draw


def _with_scaled_values(licence: Licence, scale: Fraction) -> Licence:
    """The license with each value multiplied, and rounded to whole dollars."""
    if scale == 1:
        return licence
    values = {band: min(round(value * scale), MAX_NUMBER) for band, value in licence.values.items()}
    return replace(licence, values=values)


def uninterested_among(may_bid: Iterable[int], settings: Settings) -> frozenset[int]:
    """Those who do not consider bidding.

    A station's lot does not depend on the share, so a higher share only adds stations.
    """
    seed = settings["seed"]
    share = settings["participation"]
    return frozenset(
        station for station in may_bid if uniform(seed, station, "participation") >= share
    )


def drawn_licences(
    bidders: Stations,
    model: _Model,
    real_bidders: Mapping[int, RealBidder] | None,
    settings: Settings,
) -> dict[int, Licence]:
    """Licenses with the value model's values, kept inside what any real bids reveal."""
    if real_bidders is None:
        return {station: model(station, 0) for station in bidders}

    def values_of(station: int, attempt: int) -> Mapping[Band, int]:
        return model(station, attempt).values

    licences = {}
    for station, facts in bidders.items():
        draw = partial(values_of, station)
        licences[station] = revealed_licence(
            station, facts, real_bidders[station], draw, settings["seed"], settings["vhf"]
        )
    return licences
