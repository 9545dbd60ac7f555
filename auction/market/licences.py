"""The bidders' licences, with values that are read or drawn, and who considers selling one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial

from auction.market.inputs.fcc_results import RealBidder
from auction.market.inputs.value_files import read_cash_flows, read_values
from auction.market.market import Stations, require_population
from auction.market.revealed import revealed_licence
from auction.rules.base_clock import exact
from auction.rules.bidders import Licence
from auction.rules.draws import uniform
from auction.rules.value_models import CashFlowMeans, draw_values
from auction.settings.declared import Settings
from auction.settings.derived import in_effect
from repacker import Dataset
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import File, as_file
from repacker.support.limits import MAX_NUMBER
from repacker.support.notices import Notices


def licences_of(
    dataset: Dataset,
    call_signs: CallSigns,
    bidders: Stations,
    settings: Settings,
    real_bidders: Mapping[int, RealBidder] | None,
    files: dict[str, File],
    notices: Notices,
) -> dict[int, Licence]:
    """The licences of the bidders that permit some option of this auction, in their order."""
    known = dataset.constraints.index
    if settings["values"]:
        files["values"] = as_file(settings["values"])
        licences = read_values(
            files["values"], bidders, known, call_signs, settings["vhf"], notices
        )
    else:
        require_population(dataset, bidders, "a value model")
        cash_flows = {}
        if settings["cash_flows"]:
            files["cash_flows"] = as_file(settings["cash_flows"])
            cash_flows = read_cash_flows(files["cash_flows"], bidders, known, call_signs, notices)
        licences = drawn_licences(bidders, settings, real_bidders, cash_flows)
    scale = exact(settings["value_scale"])
    return {
        station: _with_scaled_values(licences[station], scale)
        for station in bidders
        if licences[station].options != ()
    }


def _with_scaled_values(licence: Licence, scale: Fraction) -> Licence:
    """The licence with each value multiplied, and rounded to whole dollars."""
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
    settings: Settings,
    real_bidders: Mapping[int, RealBidder] | None,
    cash_flows: Mapping[int, CashFlowMeans],
) -> dict[int, Licence]:
    """Licences with the value model's values, kept inside what any real bids reveal."""
    model = in_effect(settings, "value_model")
    seed = settings["seed"]
    licences = {}
    for station, facts in bidders.items():
        draw = partial(draw_values, model, facts, seed, cash_flows.get(station))
        if real_bidders is None:
            licences[station] = Licence(station, facts.home_band, draw())
        else:
            real = real_bidders[station]
            licences[station] = revealed_licence(station, facts, real, draw, seed, settings["vhf"])
    return licences
