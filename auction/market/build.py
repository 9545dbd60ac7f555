"""Making a market from the dataset and the settings. Every other input file is read from here.

Each step adds to the `notices` that it is given, and to the `files` that have been read.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from auction.market.area_names import real_auction_in, with_one_spelling
from auction.market.inputs.fcc_results import FccResults, RealBidder
from auction.market.kept_bands import KeptBands
from auction.market.ledger_inputs import refuse_unpriceable_impairment, with_reserves
from auction.market.licences import Bidders, licences_of, uninterested_among
from auction.market.market import Market, Stations, hashes_of, public_market, require_population
from auction.market.market_scoring import with_scoring
from auction.market.owners import with_owners
from auction.market.revealed import value_bounds
from auction.market.setting_notices import report_surprising_settings
from auction.market.starting_plan import started_from
from auction.market.volumes import interference_counts, volume
from auction.rules.band_plan import top_channel
from auction.rules.scoring import Weighted
from auction.settings.declared import Settings
from auction.settings.derived import clock_of, targets_of
from repacker import Band, Dataset, InputError, Station
from repacker.dataset import with_domains
from repacker.files.plans import plan_file
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import File, as_file
from repacker.files.stations import has_volumes, read_volumes, with_volumes
from repacker.support.errors import counted
from repacker.support.notices import Notices

_TOPS_OF_VHF_BANDS = (6, 13)  # the last channels of low VHF and of high VHF


def build_market(
    dataset: Dataset, settings: Settings, read_records: Callable[[Any], FccResults] = FccResults
) -> Market:
    """Work out who is in the market, who may bid, and with what values, volumes and scores.

    A user's own scoring rule is left out, as each auction makes its own: see `with_users_scoring`.
    The real bids are slow to read, so a caller that builds many markets passes a `read_records`
    that remembers them.
    """
    notices = Notices(dataset.notices)
    files: dict[str, File] = {}
    if not dataset.stations:
        cause = "has no station table (stations.csv, station_info.csv or parameters.csv)"
        raise InputError(cause, dataset.source)
    call_signs = CallSigns.of(dataset.stations)  # with those that a plan takes off the air
    whole_table = dataset.stations
    dataset = _as_the_auction_starts(dataset, settings, call_signs, files, notices)
    stations = _stations_in_market(dataset, settings["vhf"], notices)
    real_bidders = None
    real_auction = None
    if settings["bids"]:
        records = read_records(settings["bids"])
        notices.extend(records.notices)
        files.update(records.files)
        real_bidders = records.participants
        real_auction = real_auction_in(stations, dataset.stations, records, notices)
        stations = _with_real_bidders(stations, real_bidders, settings["vhf"], notices)
    bidders = _eligible_bidders(stations, notices)
    us_channels = [facts.channel for facts in stations.values() if facts.country == "US"]
    top = top_channel(us_channels, bool(settings["start_from"]))
    targets = targets_of(settings, top)
    _refuse_impossible_target(dataset, targets[0])
    if settings["vhf"]:
        _refuse_joined_bands(dataset, stations)
    given_volumes = {station: facts.volume or 0 for station, facts in bidders.items()}
    public = partial(
        public_market, dataset, stations, given_volumes, targets[0], settings["vhf"], KeptBands()
    )
    eligible = Bidders(bidders, real_bidders, dataset, call_signs, public)
    licences = licences_of(eligible, settings, files, notices)
    volumes = {station: given_volumes[station] for station in licences}
    market = Market(
        dataset=dataset,
        stations=stations,
        licences=licences,
        volumes=volumes,
        scoring=Weighted(volumes),
        targets=targets,
        vhf=settings["vhf"],
        hashes={**dataset.hashes, **hashes_of(files)},
        owners=_known_owners(stations, real_bidders or {}),
        files=files,
        uninterested=uninterested_among(licences, settings),
        clock=clock_of(settings),
        start_channels=_channels(dataset.stations) if settings["start_from"] else {},
        real_auction=real_auction,
        top_channel=top,
    )
    if real_bidders is not None:
        vhf = settings["vhf"]
        bounds = {each: value_bounds(real_bidders[each], bidders[each], vhf) for each in licences}
        market = replace(market, value_bounds=bounds)
    market = with_owners(market, settings, call_signs, notices)
    market = with_reserves(market, settings, whole_table, call_signs, notices)
    refuse_unpriceable_impairment(market, settings["impairment_cost"])
    market = with_scoring(market, settings)
    report_surprising_settings(market, settings, notices)
    return replace(market, notices=tuple(notices))


def _as_the_auction_starts(
    dataset: Dataset,
    settings: Settings,
    call_signs: CallSigns,
    files: dict[str, File],
    notices: Notices,
) -> Dataset:
    """The dataset with any volumes that are given, and on the channels of any plan."""
    if settings["volumes"]:
        file = as_file(settings["volumes"])
        files["volumes"] = file
        given = read_volumes(file, notices, call_signs)
        dataset = replace(dataset, stations=with_volumes(dataset.stations, given, file, notices))
    _report_unmatched_rows(dataset, notices)
    if settings["start_from"]:
        files["start_from"] = plan_file(settings["start_from"])
        dataset = started_from(dataset, files["start_from"], settings["vhf"], notices)
    return dataset


def _channels(stations: Stations) -> dict[int, int]:
    return {station: facts.channel for station, facts in stations.items()}


def _report_unmatched_rows(dataset: Dataset, notices: Notices) -> None:
    """Name the stations that have only one of a domain and a row in the table."""
    with_domain = dataset.constraints.index
    if missing := [station for station in with_domain if station not in dataset.stations]:
        notices.note(f"left out {counted(missing)} with no row in the station table")
    if missing := [station for station in dataset.stations if station not in with_domain]:
        notices.note(f"left out {counted(missing)} of the station table with no domain")


def _stations_in_market(dataset: Dataset, vhf: bool, notices: Notices) -> Stations:
    """The stations with a domain and a table row, and without `vhf` only those in UHF."""
    table = dataset.stations
    stations = with_domains(table, dataset.constraints)
    if not vhf:
        stations = {
            station: facts for station, facts in stations.items() if facts.home_band is Band.UHF
        }
    if not stations:
        raise InputError("has no UHF station with both a domain and a table row", dataset.source)
    if not has_volumes(table):
        stations = _with_computed_volumes(dataset, stations)
        notices.note("volumes are computed from population and the constraints")
    return with_one_spelling(stations, notices)


def _with_computed_volumes(dataset: Dataset, stations: Stations) -> dict[int, Station]:
    """Give each US station the volume of the FCC's formula."""
    american = {station: facts for station, facts in stations.items() if facts.country == "US"}
    require_population(dataset, american, "computing volumes")
    counts = interference_counts(dataset)
    updated = dict(stations)
    for station, facts in american.items():
        updated[station] = replace(facts, volume=volume(counts[station], facts.population or 0))
    return updated


def _with_real_bidders(
    stations: Stations, real_bidders: Mapping[int, RealBidder], vhf: bool, notices: Notices
) -> Stations:
    """Make exactly the real participants eligible, whatever the table says."""
    if absent := [station for station in real_bidders if station not in stations]:
        notices.note(f"left out {counted(absent, 'participant')} not in the market")
    updated = {}
    only_vhf = []
    for station, facts in stations.items():
        real = real_bidders.get(station)
        if real is None:
            updated[station] = replace(facts, eligible=False)
            continue
        updated[station] = replace(facts, eligible=True, volume=facts.volume or real.volume)
        if Band.OFF_AIR not in real.options:
            only_vhf.append(station)
    if only_vhf and not vhf:
        notices.note(f"{counted(only_vhf, 'participant')} permitted only VHF, and so do not bid")
    return updated


def _known_owners(stations: Stations, real_bidders: Mapping[int, RealBidder]) -> dict[int, str]:
    """The owner of each station for which the FCC's records, or else the table, name one."""
    owners = {}
    for station, facts in stations.items():
        if station in real_bidders and real_bidders[station].owner:
            owners[station] = real_bidders[station].owner
        elif facts.owner:
            owners[station] = facts.owner
    return owners


def _eligible_bidders(stations: Stations, notices: Notices) -> Stations:
    """The eligible US stations that have a volume."""
    eligible = {
        station: facts
        for station, facts in stations.items()
        if facts.country == "US" and facts.eligible
    }
    if missing := [station for station, facts in eligible.items() if not facts.volume]:
        notices.note(f"{counted(missing)} cannot bid for lack of a volume")
    return {station: facts for station, facts in eligible.items() if facts.volume}


def _refuse_impossible_target(dataset: Dataset, target: int) -> None:
    """Refuse a first target that leaves no UHF channel to anyone."""
    if set(dataset.constraints.all_channels).isdisjoint(Band.UHF.channels(target)):
        cause = f"impossible target: no station has a UHF channel at or below {target}"
        raise InputError(cause, dataset.source)


def _refuse_joined_bands(dataset: Dataset, stations: Stations) -> None:
    """Refuse a constraint between two bands, since each band is checked by itself."""
    for top in _TOPS_OF_VHF_BANDS:
        two_on_each_side = range(top - 1, top + 3)
        border = dataset.constraints.restrict(dict.fromkeys(stations, two_on_each_side))
        _, column, _, peer_column = border.pairs().T
        is_above = column + border.first_channel > top
        peer_is_above = peer_column + border.first_channel > top
        if (is_above != peer_is_above).any():
            cause = f"--vhf needs separate bands, but constraints join channels {top} and {top + 1}"
            raise InputError(cause, dataset.source)
