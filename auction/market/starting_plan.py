"""A second auction: the stations as a channel plan left them."""

from collections.abc import Mapping
from dataclasses import replace

from repacker import Band, Dataset, InputError, Station
from repacker.files.plans import on_air, read_channels, refuse_faults
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import File
from repacker.files.run_summary import RunSummary
from repacker.support.errors import counted
from repacker.support.notices import Notices

ONLY_THE_CHANNELS = (
    "the plan gives only the channels: the constraints, populations, volumes and eligibility are "
    "still the data's, which for the FCC's files are those of 2015"
)


def started_from(dataset: Dataset, file: File, vhf: bool, notices: Notices) -> Dataset:
    """The dataset with each station on the plan's channel, and without those that it leaves out.

    Stations that the plan does not cover stay as they were: those of a country of which it lists
    none and, after a run without VHF, those in VHF.

    Raises:
        InputError: If the plan breaks a constraint, or has none of the stations.
    """
    listed = read_channels(file, notices, CallSigns.of(dataset.stations))
    run = RunSummary.beside(file)
    if run:
        notices.extend(dataset.differences_from(run, ("domain", "interference")))
    plan = _lawful_plan(dataset, listed, file, notices)

    uncovered = _of_other_countries(dataset.stations, listed, notices)
    if run and not run.setting("vhf"):
        uncovered |= _in_vhf(dataset.stations)
        if vhf:
            _report_vhf_stations(run, notices)

    stations = {}
    for station, facts in dataset.stations.items():
        if station in plan:
            stations[station] = replace(facts, channel=plan[station])
        elif station in uncovered and station not in listed:
            stations[station] = facts
    if gone := [station for station in dataset.stations if station not in stations]:
        notices.note(f"{file.name}: took {counted(gone)} that it gives no channel as gone")
    notices.note(ONLY_THE_CHANNELS)
    return replace(dataset, stations=stations)


def _lawful_plan(
    dataset: Dataset, listed: Mapping[int, int | None], file: File, notices: Notices
) -> dict[int, int]:
    """The channels of those who are on the air. It must be lawful for those in the data."""
    plan = on_air(listed)
    known = dataset.constraints.index
    in_data = {station: channel for station, channel in plan.items() if station in known}
    if listed and not plan:
        raise InputError("gives no station a channel; was the auction canceled?", file)
    if not in_data:
        raise InputError(f"gives no station of {dataset.source} a channel", file)
    refuse_faults(dataset.constraints.faults(in_data), file)
    if unknown := [station for station in plan if station not in known]:
        notices.note(f"{file.name}: ignored {counted(unknown)} not in the data")
    return plan


def _of_other_countries(
    stations: Mapping[int, Station], listed: Mapping[int, object], notices: Notices
) -> set[int]:
    """The stations of the countries of which the plan lists none."""
    covered = {facts.country for station, facts in stations.items() if station in listed}
    countries = {facts.country for facts in stations.values()}
    uncovered = set()
    for country in sorted(countries - covered):
        own = [station for station, facts in stations.items() if facts.country == country]
        notices.note(f"the plan lists no station of {country}, so {counted(own)} stay as before")
        uncovered.update(own)
    return uncovered


def _in_vhf(stations: Mapping[int, Station]) -> set[int]:
    return {station for station, facts in stations.items() if facts.home_band is not Band.UHF}


def _report_vhf_stations(run: RunSummary, notices: Notices) -> None:
    """Say where the VHF stations start, after a run that left them alone."""
    text = "the plan's run had no --vhf, so the VHF stations are as the data has them"
    if run.setting("start_from"):
        notices.warn(f"{text}, and not as the plan before it left them")
    else:
        notices.note(text)
