"""Making a market from the data and the settings. Every other input file is read here."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count

from auction.bidders import Licence
from auction.market import values as valuation
from auction.market.market import Market, need_population
from auction.market.options import usable
from auction.market.owners import with_owners
from auction.market.records import Records
from auction.market.revealed import revealed_values
from auction.market.scoring_rules import with_scoring
from auction.market.volumes import interference_counts, volume
from auction.scoring import OPENING_BENCHMARKS, Weighted, raised_opening
from auction.settings import Settings, stages_of
from repacker import Band, Dataset, InputError, Station
from repacker.errors import counted
from repacker.files.reading.source import File, as_file
from repacker.files.stations import read_volumes, with_volumes


def build_market(data: Dataset, settings: Settings) -> Market:
    notices, files = list(data.notices), dict[str, File]()
    if not data.stations:
        cause = "has no station table (stations.csv, station_info.csv or parameters.csv)"
        raise InputError(cause, data.source)
    table, domains = dict(data.stations), data.constraints.index
    if settings["volumes"]:
        file = files["volumes"] = as_file(settings["volumes"])
        table = with_volumes(table, read_volumes(file, notices), file, notices)
    if missing := [s for s in domains if s not in table]:
        notices.append(f"left out {counted(missing)} with no row in the station table")
    if missing := [s for s in table if s not in domains]:
        notices.append(f"left out {counted(missing)} of the station table with no domain")
    stations = {s: table[s] for s in domains if s in table}
    if not settings["vhf"]:
        stations = {s: station for s, station in stations.items() if station.home_band is Band.UHF}
    if not stations:
        raise InputError("has no UHF station with both a domain and a table row", data.source)
    if all(station.volume is None for station in table.values()):
        stations = _with_computed_volumes(data, stations)
        notices.append("volumes are computed from population and the constraints")
    records = Records(settings["bids"], notices) if settings["bids"] else None
    if records:
        stations = _with_real_participants(stations, records, settings["vhf"], notices)
        files |= records.files
    eligible = [
        s for s, station in stations.items() if station.country == "US" and station.eligible
    ]
    if missing := [s for s in eligible if not stations[s].volume]:
        notices.append(f"{counted(missing)} cannot bid for lack of a volume")
    bidders = {s: stations[s] for s in eligible if stations[s].volume}
    _check_target(data, stations, settings)
    licences = _licences(data, bidders, settings, records, files, notices)
    licences = {s: licences[s] for s in bidders if licences[s].options != ()}
    volumes = {s: bidders[s].volume or 0 for s in licences}
    real = records.participants if records else {}
    market = Market(
        data,
        stations,
        licences,
        volumes,
        Weighted(volumes),
        settings["vhf"],
        tuple(notices),
        {**data.hashes, **{role: file.sha256 for role, file in files.items()}},
        owners={s: real[s].owner for s in stations if s in real and real[s].owner},
        files=files,
    )
    market = with_scoring(with_owners(market, settings), settings)
    return replace(market, raises=_raises(market)) if settings["raise_clock"] else market


def _raises(market: Market) -> int:
    """The fewest rounds above the FCC's opening price at which every UHF station takes part."""
    uhf = [
        s
        for s, own in market.licences.items()
        if own.home is Band.UHF and own.permits(Band.OFF_AIR)
    ]
    top = max((Fraction(market.licences[s].value, market.volumes[s]) for s in uhf), default=0)
    return next(raises for raises in count() if raised_opening(raises) >= top)


def _with_real_participants(
    stations: Mapping[int, Station], records: Records, vhf: bool, notices: list[str]
) -> dict[int, Station]:
    """Exactly they are eligible, whatever the table says."""
    real = records.participants
    if absent := [s for s in real if s not in stations]:
        notices.append(f"left out {counted(absent, 'participant')} not in the market")
    if not vhf and (
        staying := [s for s in stations if s in real and Band.OFF_AIR not in real[s].options]
    ):
        notices.append(f"{counted(staying, 'participant')} permitted only VHF, and so do not bid")
    return {
        s: replace(facts, eligible=True, volume=facts.volume or real[s].volume)
        if s in real
        else replace(facts, eligible=False)
        for s, facts in stations.items()
    }


def _with_computed_volumes(data: Dataset, stations: Mapping[int, Station]) -> dict[int, Station]:
    american = {s: station for s, station in stations.items() if station.country == "US"}
    need_population(data, american, "computing volumes")
    counts = interference_counts(data)
    return dict(stations) | {
        s: replace(station, volume=volume(counts[s], station.population or 0))
        for s, station in american.items()
    }


def _check_target(data: Dataset, stations: Mapping[int, Station], settings: Settings) -> None:
    constraints, first = data.constraints, stages_of(settings)[0].max_channel
    if not set(constraints.all_channels) & set(Band.UHF.channels(first)):
        cause = f"impossible target: no station has a UHF channel at or below {first}"
        raise InputError(cause, data.source)
    for low in (6, 13) if settings["vhf"] else ():
        edge = constraints.restrict(dict.fromkeys(stations, range(low - 1, low + 3)))
        sides = edge.pairs()[:, 1::2] + edge.first_channel > low
        if (sides[:, 0] != sides[:, 1]).any():
            cause = f"--vhf needs separate bands, but constraints join channels {low} and {low + 1}"
            raise InputError(cause, data.source)


def _licences(
    data: Dataset,
    bidders: Mapping[int, Station],
    settings: Settings,
    records: Records | None,
    files: dict[str, File],
    notices: list[str],
) -> dict[int, Licence]:
    known, seed, vhf = data.constraints.index, settings["seed"], settings["vhf"]
    if settings["values"]:
        files["values"] = as_file(settings["values"])
        return valuation.read_values(files["values"], bidders, known, vhf, notices)
    need_population(data, bidders, "a value model")
    flows: dict[int, list[float]] = {}
    if settings["cash_flows"]:
        files["cash_flows"] = as_file(settings["cash_flows"])
        flows = valuation.read_cash_flows(files["cash_flows"], bidders, known, notices)
    name, licences = settings["value_model"] or "lognormal", {}
    for s, station in bidders.items():
        home, model = (
            station.home_band,
            partial(valuation.draw_values, name, station, cash_flow=flows.get(s)),
        )
        if records is None:
            licences[s] = Licence(s, home, model(seed))
            continue
        p = records.participants[s]
        # It must take part at this market's volume, which need not be the FCC's.
        for option in usable(p.options, home, vhf) or ():
            p.accept(
                option,
                (station.volume or 0) * (OPENING_BENCHMARKS[option] - OPENING_BENCHMARKS[home]),
            )
        values = revealed_values(p, s, home, seed, model)
        licences[s] = Licence(s, home, values, usable(p.options, home, vhf))
    return licences
