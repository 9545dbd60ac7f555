"""Making a market from the data and the settings. Every other input file is read here."""

from collections.abc import Mapping
from dataclasses import replace

from auction.bidders import Licence
from auction.market import values as valuation
from auction.market.market import Market, need_population
from auction.market.owners import with_owners
from auction.market.scoring_rules import with_scoring
from auction.market.volumes import interference_counts, volume
from auction.scoring import Weighted
from auction.settings import Settings, stages_of
from repacker import Band, Dataset, InputError, Station
from repacker.errors import counted
from repacker.files.source import File, as_file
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
    eligible = [
        s for s, station in stations.items() if station.country == "US" and station.eligible
    ]
    if missing := [s for s in eligible if not stations[s].volume]:
        notices.append(f"{counted(missing)} cannot bid for lack of a volume")
    bidders = {s: stations[s] for s in eligible if stations[s].volume}
    _check_target(data, stations, settings)
    drawn = _values(data, bidders, settings, files, notices)
    volumes = {s: station.volume or 0 for s, station in bidders.items()}
    market = Market(
        data,
        stations,
        {s: Licence(s, station.home_band, drawn[s]) for s, station in bidders.items()},
        volumes,
        Weighted(volumes),
        settings["vhf"],
        tuple(notices),
        {**data.hashes, **{role: file.sha256 for role, file in files.items()}},
    )
    return with_scoring(with_owners(market, settings), settings)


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


def _values(
    data: Dataset,
    bidders: Mapping[int, Station],
    settings: Settings,
    files: dict[str, File],
    notices: list[str],
) -> dict[int, valuation.Values]:
    known = data.constraints.index
    if settings["values"]:
        files["values"] = as_file(settings["values"])
        return valuation.read_values(files["values"], bidders, known, settings["vhf"], notices)
    need_population(data, bidders, "a value model")
    flows: dict[int, list[float]] = {}
    if settings["cash_flows"]:
        files["cash_flows"] = as_file(settings["cash_flows"])
        flows = valuation.read_cash_flows(files["cash_flows"], bidders, known, notices)
    model = settings["value_model"] or "lognormal"
    return {
        s: valuation.draw_values(model, station, settings["seed"], flows.get(s))
        for s, station in bidders.items()
    }
