"""What follows from a run's settings: its targets, its clock, and what its summary records."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

from auction.plugins.user_code import ROLES, CodeRecord, UserCode
from auction.rules.band_plan import channel_for, stage_targets, targets_by_blocks
from auction.rules.base_clock import BaseClock, exact
from auction.rules.reserves import NO_RESERVE
from auction.rules.revenue import CURVE, RevenueCurve
from auction.settings.declared import (
    DECLARED,
    FCC_EXPONENT,
    FILE_SETTINGS,
    InputTable,
    Settings,
)
from repacker.solver_command import SolverCommand

T = TypeVar("T")
USERS_CODE = "custom"  # what a summary records in a setting that a user's own code fills
LISTED = "listed"  # the source of the revenues that `--revenues` gives


def in_effect(settings: Mapping[str, Any], name: str) -> Any:
    """A setting's value or, if it is None, its declared fallback."""
    return DECLARED[name].fallback if settings[name] is None else settings[name]


def named_targets(settings: Settings) -> list[int]:
    """The highest channel of each stage that the settings name, or give a revenue for."""
    if settings["stage_channels"]:
        return list(cast(Sequence[int], settings["stage_channels"]))
    first = _target(settings["clear_mhz"], in_effect(settings, "max_channel"))
    last = _target(settings["final_clear_mhz"], settings["final_max_channel"])
    return stage_targets(first, last, len(revenues_of(settings)))


def targets_of(settings: Settings, top_channel: int) -> list[int]:
    """The highest channel of each stage that may be run. Cleared MHz count from `top_channel`."""
    named = named_targets(settings)
    return targets_by_blocks(named[0], top_channel) if finds_its_target(settings) else named


def finds_its_target(settings: Settings) -> bool:
    """Whether the stages go on until one closes: each has a revenue, and no last one is given."""
    has_last = (
        settings["stage_channels"] or settings["final_clear_mhz"] or settings["final_max_channel"]
    )
    return revenue_source(settings) in (CURVE, USERS_CODE) and not has_last


def revenue_source(settings: Settings) -> str | None:
    """What gives the stages their revenues: "curve", "listed" or "custom". None if nothing does."""
    if settings["revenue_model"] != CURVE:
        return USERS_CODE
    if settings["spectrum_value"] is not None:
        return CURVE
    return LISTED if settings["revenues"] else None


def curve_of(settings: Settings) -> RevenueCurve | None:
    """The curve of the revenue, if the settings have a spectrum value."""
    if settings["spectrum_value"] is None:
        return None
    return RevenueCurve(int(settings["spectrum_value"]), settings["demand_exponent"])


def has_reserve(settings: Settings) -> bool:
    """Whether the settings have a reserve of any kind."""
    given = (settings["reserve_price"], settings["reserve_prices"], settings["yardstick"])
    return settings["reserve"] != NO_RESERVE or any(each is not None for each in given)


def _target(mhz: int | None, max_channel: T) -> int | T:
    """The max channel of a target that may be given in either way."""
    return max_channel if mhz is None else channel_for(mhz)


def fixed_costs_of(settings: Settings) -> int:
    return int(in_effect(settings, "fixed_costs"))


def revenues_of(settings: Settings) -> Sequence[int]:
    return cast(Sequence[int], settings["revenues"] or ())


def clock_of(settings: Settings) -> BaseClock:
    """The base clock that the settings call for, before it is raised."""
    return BaseClock(
        opening_price=exact(settings["opening_price"]),
        decrement=exact(settings["decrement"]) / 100,
        min_decrement=exact(settings["min_decrement"]) / 100,
        low_vhf_share=exact(settings["low_vhf_share"]),
        high_vhf_share=exact(settings["high_vhf_share"]),
    )


def has_fcc_exponents(settings: Mapping[str, Any]) -> bool:
    """Whether the settings leave the volumes as the FCC's formula has them."""
    exponents = (settings["interference_exponent"], settings["population_exponent"])
    return exponents == (FCC_EXPONENT, FCC_EXPONENT)


def files_of(settings: Mapping[str, Any]) -> dict[str, InputTable]:
    """The settings that name input files, with None for each that is not given."""
    return {name: settings[name] for name in FILE_SETTINGS}


def code_of(settings: Mapping[str, Any]) -> dict[str, UserCode]:
    """The user's own code, by the setting that it fills."""
    return {name: settings[name] for name in ROLES if isinstance(settings.get(name), UserCode)}


def solver_command_of(settings: Settings) -> SolverCommand | None:
    return cast(SolverCommand | None, settings["checker_command"])


def options_taken(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that some code among the settings takes."""
    codes = code_of(settings).values()
    options = settings.get("options") or {}
    return {name: options[name] for name in options if any(code.takes(name) for code in codes)}


def recorded_code(settings: Settings) -> dict[str, CodeRecord]:
    """What a summary says of the user's own code, by the setting that it fills."""
    options = settings["options"] or {}
    records = {name: code.record(options) for name, code in code_of(settings).items()}
    if command := solver_command_of(settings):
        records["checker"] = CodeRecord(
            name=command.name, options={}, source_hash=command.sha256, state_hash=command.sha256
        )
    return records


def _options_that_matter(settings: Settings) -> dict[str, Any]:
    """The options, without any that only repeats a default, so that one design has one record."""
    matter = {}
    for name, value in (settings["options"] or {}).items():
        for code in code_of(settings).values():
            if code.options_in_effect({name: value}) != code.options_in_effect({}):
                matter[name] = value
    return matter


def recorded_settings(settings: Settings) -> dict[str, Any]:
    """The settings as JSON, without paths: a file is only said to have been given.

    The defaults that depend on other settings are filled in.
    """
    recorded: dict[str, Any] = dict(settings)
    for name, value in settings.items():
        if name in FILE_SETTINGS and value:
            recorded[name] = "file"
        elif isinstance(value, UserCode):
            recorded[name] = USERS_CODE
        elif isinstance(value, tuple):
            recorded[name] = list(value)
    recorded["max_channel"] = named_targets(settings)[0]
    if command := solver_command_of(settings):
        recorded["checker"] = USERS_CODE
        recorded["checker_command"] = command.text
    recorded["bidder"] = in_effect(recorded, "bidder")
    recorded["options"] = _options_that_matter(settings) or None
    if not settings["values"]:
        recorded["value_model"] = in_effect(recorded, "value_model")
    if settings["mechanism"] == "clock" and settings["timeout"] is None:
        recorded["effort"] = settings["effort"] or "standard"
    return recorded
