"""What a run read from its files: read again where they are given, or else from its folder."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, Findings
from auction.auditing.given_code import usable_code
from auction.auditing.older_formats import has_other_volumes
from auction.auditing.replay.bands_and_values import ReplayLicence, band_named, home_of
from auction.auditing.replay.own_rules import GivenCode
from auction.auditing.replay.real_values import BidderOnFile, BidOnFile
from auction.auditing.replay.value_draws import lot_of, with_vhf_values
from auction.auditing.replay.who_bids import VOLUME_FACTORS, Draw, Inputs, Stations, started_from
from auction.market.inputs.fcc_results import FccResults
from auction.market.inputs.reserve_files import read_reserves
from auction.market.inputs.value_files import ModelValues, read_cash_flows, read_values
from auction.plugins.public_market import PublicMarket
from auction.plugins.user_code import UserCode
from auction.results.columns import StationRow
from auction.results.folder_files import EVIDENCE
from auction.settings.declared import flag_of
from auction.settings.derived import USERS_CODE, has_fcc_exponents
from auction.settings.setting_checks import checked_setting
from repacker import Band, Dataset, InputError, Station
from repacker.files.plans import plan_file, read_channels
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.in_memory import TableLike
from repacker.files.reading.source import File, as_file
from repacker.files.run_summary import RunSummary
from repacker.files.stations import read_volumes, with_volumes
from repacker.support.limits import MAX_NUMBER
from repacker.support.notices import Notices

_DATA_ROLES = ("domain", "interference", "stations", "volumes")


def inputs_of(
    run: ClaimedRun,
    settings: Mapping[str, Any],
    data: Dataset,
    tables: Mapping[str, TableLike | None],
    code: Mapping[str, UserCode],
    findings: Findings,
) -> Inputs:
    """Return the run's inputs. `tables` and `code` are what the user gave again, by setting.

    Raises:
        Fault: If a file is not the one whose hash the run has.
        InputError: For a table that the run did not have, or that cannot be read.
    """
    given: dict[str, Any] = {}
    for name, table in tables.items():
        if table is not None and not settings[name]:
            raise InputError(f"{flag_of(name)} was given, but the run had none")
        if table is not None:
            given[name] = checked_setting(name, table)
    missing = [name for name in tables if settings[name] and name not in given]
    if not _has_same_table(run, settings, data):
        missing.append("stations")
    for name in missing:
        cause = f"the run's {flag_of(name)} was not given"
        findings.left.append(f"{cause}, so what it held was taken from the folder")
    usable = usable_code(run, code, missing, findings)
    if settings["value_model"] == USERS_CODE and "value_model" not in usable:
        cause = "the run's --value-model is the user's own"
        findings.left.append(f"{cause}, so without it the values were taken from the folder")
        missing.append("value_model")
    for name in ("reserve", "revenue_model"):
        if settings[name] == USERS_CODE and name not in usable:
            cause = f"the run's {flag_of(name)} is the user's own"
            findings.left.append(f"{cause}, so without it its answers were taken from the folder")

    rows = {row["facility_id"]: row for row in run.rows["stations"]}
    for line, station in enumerate(rows, 2):
        is_in_table = station in data.stations or "stations" in missing
        if station not in data.constraints.index or not is_in_table:
            raise Fault(f"stations.csv:{line}: station {station} is not in {data.source}")
    from_folder = partial(_licences_in_folder, run, rows)
    volumes_in_folder = {
        each: row["volume"] for each, row in rows.items() if row["volume"] is not None
    }
    real_volumes = volumes_in_folder if settings["bids"] else None
    if "stations" in missing:
        table = {station: _station_in_folder(row) for station, row in rows.items()}
        data = replace(data, stations=table)
        return Inputs(
            data,
            has_final_volumes=True,
            real_volumes=real_volumes,
            read_licences=from_folder,
            has_final_values=True,
            has_table_from_folder=True,
            folder_volumes=volumes_in_folder,
        )
    call_signs = CallSigns.of(data.stations)
    listed_reserves = None
    if "reserve_prices" in given:
        file = _same_file(run, "reserve_prices", given["reserve_prices"])
        listed_reserves = read_reserves(file, data.stations, call_signs, Notices())
    has_final_volumes = has_other_volumes(run, data, findings) or _hides_volumes(
        settings, data, missing, rows
    )
    if "volumes" in missing or has_final_volumes:
        table = {
            each: replace(facts, volume=volumes_in_folder.get(each))
            for each, facts in data.stations.items()
        }
        data = replace(data, stations=table)
    elif "volumes" in given:
        file = _same_file(run, "volumes", given["volumes"])
        volumes = read_volumes(file, Notices(), call_signs)
        data = replace(data, stations=with_volumes(data.stations, volumes, file, Notices()))
    if settings["start_from"]:
        data = replace(data, stations=_started_table(run, data, given.get("start_from")))
    inputs = Inputs(
        data,
        has_final_volumes,
        code=usable,
        folder_volumes=volumes_in_folder,
        listed_reserves=listed_reserves,
    )
    may_set_volumes = settings["scoring"] == USERS_CODE or VOLUME_FACTORS.get(settings["scoring"])
    is_reweighted = may_set_volumes or not has_fcc_exponents(settings)
    hides_bounds = "bids" in given and "volumes" in missing and is_reweighted
    if hides_bounds:
        findings.left.append(
            "the real bidders' values need those volumes, so they are the folder's"
        )
    if hides_bounds or {"values", "bids", "cash_flows", "value_model"}.intersection(missing):
        return replace(
            inputs, real_volumes=real_volumes, read_licences=from_folder, has_final_values=True
        )
    return _with_values(inputs, run, settings, given, call_signs)


def _hides_volumes(
    settings: Mapping[str, Any],
    data: Dataset,
    missing: Collection[str],
    rows: Mapping[int, StationRow],
) -> bool:
    """Say whether the run applied exponents to volumes from a file that the audit lacks."""
    if has_fcc_exponents(settings):
        return False
    if "volumes" in missing:
        return True
    bidders = [station for station, row in rows.items() if row["value"] is not None]
    lacks_some = not all(data.stations[station].volume for station in bidders)
    return "bids" in missing and lacks_some


def _started_table(run: ClaimedRun, data: Dataset, plan: Any) -> Stations:
    """Return the station table of a run that started from a plan: by the plan, if it is given."""
    recorded = run.evidence.get("start_channels", {})
    channels = {int(station): channel for station, channel in recorded.items()}
    if plan is None:
        if not channels.keys() <= data.stations.keys() or 0 in channels.values():
            raise Fault(f"{EVIDENCE}: start_channels has a station or a channel that cannot be")
        return {each: replace(data.stations[each], channel=channels[each]) for each in channels}
    file = _same_file(run, "start_from", plan_file(plan))
    earlier_run = RunSummary.beside(file)
    has_vhf = earlier_run is None or bool(earlier_run.setting("vhf"))
    listed = read_channels(file, Notices(), CallSigns.of(data.stations))
    table = started_from(data.stations, listed, has_vhf)
    if channels != {station: facts.channel for station, facts in table.items()}:
        raise Fault(f"{EVIDENCE}: the stations do not start where {file.name} puts them")
    return table


def _has_same_table(run: ClaimedRun, settings: Mapping[str, Any], data: Dataset) -> bool:
    """Compare the data's hashes with the run's. Only a station table of its own may differ."""
    hashes = run.summary["input_hashes"]
    has_own_table = settings["stations"] and not data.has_hash("stations", hashes.get("stations"))
    if not ("domain" in hashes and data.hashes):  # data that was made in memory has none
        return not has_own_table
    for role in _DATA_ROLES:
        is_replaced = settings.get(role) or (role == "volumes" and has_own_table)
        if not is_replaced and not data.has_hash(role, hashes.get(role)):
            raise Fault(f"summary.json: the hash of the {role} file is not that of {data.source}")
    if run.summary["layout"] != data.layout and not settings["layout"]:
        raise Fault(f"summary.json: the layout is {data.layout}, not {run.summary['layout']}")
    return not has_own_table


def _same_file(run: ClaimedRun, role: str, source: Any) -> File:
    file = as_file(source)
    if not file.has_hash(run.summary["input_hashes"].get(role)):
        raise Fault(f"summary.json: the hash of the {role} file is not that of {file.name}")
    return file


def _with_values(
    inputs: Inputs,
    run: ClaimedRun,
    settings: Mapping[str, Any],
    given: Mapping[str, Any],
    call_signs: CallSigns,
) -> Inputs:
    """Add what the given files say of the values. Without any, the audit draws them itself."""
    known = inputs.data.constraints.index
    if "values" in given:
        file = _same_file(run, "values", given["values"])
        read = partial(_licences_in_file, file, known, call_signs, settings)
        inputs = replace(inputs, read_licences=read)
    if model := inputs.code.get("value_model"):
        users_model = partial(_users_model, model, known, call_signs, settings)
        inputs = replace(inputs, users_model=users_model)
    if "cash_flows" in given:
        file = _same_file(run, "cash_flows", given["cash_flows"])
        inputs = replace(
            inputs,
            read_cash_flows=partial(
                read_cash_flows, file, known=known, call_signs=call_signs, notices=Notices()
            ),
        )
    if "bids" not in given:
        return inputs
    records = FccResults(given["bids"])
    for role, file in records.files.items():
        _same_file(run, role, file)
    if unread := [
        role
        for role in run.summary["input_hashes"]
        if role.startswith("bids-") and role not in records.files
    ]:
        raise Fault(f"summary.json: the run read a file of bids, {unread[0]}, that is not given")

    real_bidders = {station: _real_bidder(records, station) for station in records.participants}
    real_volumes = {station: real.volume for station, real in real_bidders.items()}
    return replace(inputs, real_volumes=real_volumes, real_bidders=real_bidders)


def _licences_in_file(
    file: File,
    known: Collection[int],
    call_signs: CallSigns,
    settings: Mapping[str, Any],
    bidders: Stations,
) -> dict[int, ReplayLicence]:
    lists_all = settings["value_model"] is None
    rows = read_values(file, bidders, known, call_signs, settings["vhf"], Notices(), lists_all)
    return {each: ReplayLicence(row.home, row.values, row.options) for each, row in rows.items()}


def _users_model(
    given: GivenCode,
    known: Collection[int],
    call_signs: CallSigns,
    settings: Mapping[str, Any],
    market: PublicMarket,
    bidders: Stations,
) -> Draw:
    """Return what draws from a user's value model. The replay draws any VHF values itself."""
    seed = settings["seed"]
    model = partial(given.code.maker(given.options, seed), market=market)
    tables = ModelValues(model, given.code.name, bidders, known, call_signs, Notices())

    def draw(station: int, attempt: int) -> ReplayLicence:
        in_every_band = partial(with_vhf_values, lot_of(station, seed, attempt))
        row = tables.licence(station, attempt, settings["vhf"] or settings["bids"], in_every_band)
        return ReplayLicence(row.home, row.values, row.options)

    return draw


def _real_bidder(records: FccResults, station: int) -> BidderOnFile:
    """Return a participant's raw records. The replay derives the bounds on its values itself."""
    real = records.participants[station]
    bids = [
        BidOnFile(*bid.when, bid.held, bid.prices, bid.drops_out, bid.overprice)
        for bid in records.bids.get(station, ())
    ]
    sale = records.sales.get(station, {})
    return BidderOnFile(real.volume, real.is_uhf, real.options, real.opening, bids, sale)


def _station_in_folder(row: StationRow) -> Station:
    return Station(
        row["facility_id"],
        row["home_channel"],
        country=row["country"] or "",
        volume=row["volume"],
        population=row["population"],
    )


def _licences_in_folder(
    run: ClaimedRun, rows: Mapping[int, StationRow], bidders: Stations
) -> dict[int, ReplayLicence]:
    """Return the licenses as the folder has them. A station without a value permits no option."""
    evidence = run.evidence
    licences = {}
    for station, facts in bidders.items():
        row = rows.get(station)
        if row is None or row["value"] is None:
            licences[station] = ReplayLicence(home_of(facts), {}, options=())
            continue
        if row["value"] > MAX_NUMBER:
            raise Fault(f"stations.csv: station {station}'s value is out of range")
        if str(station) in evidence.get("vhf_values", {}):
            low, high = evidence["vhf_values"][str(station)]
        else:  # the folder shows only a winner's VHF value, so assume that others lose nothing
            low = high = row["value"] - row["value_lost"]
        values = {Band.LOW_VHF: low, Band.HIGH_VHF: high, home_of(facts): row["value"]}
        labels = evidence.get("options", {}).get(str(station))
        options = None if labels is None else tuple(map(band_named, labels))
        licences[station] = ReplayLicence(home_of(facts), values, options)
    return licences
