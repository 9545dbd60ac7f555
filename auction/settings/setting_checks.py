"""Checking the settings that a user gave: each against its declaration, and then all together."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import Any, cast

from auction.plugins.user_code import UserCode
from auction.rules.base_clock import MAX_ROUNDS
from auction.rules.bidders import TRUTHFUL
from auction.rules.named_scoring import FCC_SCORING, SCORINGS
from auction.settings.declared import (
    CLOCK_ONLY,
    DECLARED,
    FILE_SETTINGS,
    Settings,
    flag_of,
)
from auction.settings.derived import clock_of, code_of, named_targets, options_taken, revenues_of
from auction.settings.kinds import NO_THOUSANDS_COMMAS
from repacker.support import arguments
from repacker.support.errors import InputError, suggestion

_SOURCES_OF_REVENUE = ("revenues", "spectrum_value", "revenue_model")
# Pairs of settings that do the same job, so that only one may be given.
ALTERNATIVES = (
    ("max_channel", "clear_mhz"),
    ("final_max_channel", "final_clear_mhz"),
    ("stage_channels", "max_channel"),
    ("stage_channels", "clear_mhz"),
    ("stage_channels", "final_max_channel"),
    ("stage_channels", "final_clear_mhz"),
    ("checker", "checker_command"),
    *combinations(_SOURCES_OF_REVENUE, 2),
)
_EXCLUSIVE_PAIRS = (
    *ALTERNATIVES,
    *(("budget", source) for source in _SOURCES_OF_REVENUE),
    ("bid_processing", "vhf"),
)
_NEEDS = {  # for a setting, those of which it needs one
    "early_stopping": _SOURCES_OF_REVENUE,
    "fixed_costs": _SOURCES_OF_REVENUE,
    "demand_exponent": ("spectrum_value",),
    "low_vhf_share": ("vhf",),
    "high_vhf_share": ("vhf",),
}
_NEED_ROUNDS = ("vhf", "on_timeout", "bid_processing", "decrement", "min_decrement")
_EXPONENTS = ("interference_exponent", "population_exponent")


def checked_settings(given: Mapping[str, Any]) -> Settings:
    """All the settings, from those that a user gave. Raises `InputError` for any that is wrong."""
    for name in given:
        if name not in DECLARED:
            raise InputError(f"unknown setting {name!r}{suggestion(name, DECLARED)}")
    checked = {}
    for name, setting in DECLARED.items():
        checked[name] = checked_setting(name, given.get(name, setting.default))
    settings = cast(Settings, checked)
    _refuse_contradictions(settings)
    _refuse_unmatched_options(settings)
    _refuse_unmatched_revenues(named_targets(settings), revenues_of(settings))
    return settings


def _refuse_contradictions(settings: Settings) -> None:
    """Refuse settings that are each valid, but make no sense together."""
    given = {name for name, value in settings.items() if value != DECLARED[name].default}
    if settings["bidder"] == TRUTHFUL:
        given.remove("bidder")
    for one, other in _EXCLUSIVE_PAIRS:
        if one in given and other in given:
            raise InputError(f"{flag_of(one)} and {flag_of(other)} cannot be used together")
    if {"values", "bids"} <= given and "value_model" not in given:
        raise InputError("--values and --bids cannot be used together without --value-model")
    for name, needed in _NEEDS.items():
        if name in given and given.isdisjoint(needed):
            raise InputError(f"{flag_of(name)} needs {' or '.join(map(flag_of, needed))}")
    if settings["high_vhf_share"] > settings["low_vhf_share"]:
        raise InputError(
            f"--high-vhf-share {settings['high_vhf_share']} is above --low-vhf-share "
            f"{settings['low_vhf_share']}, but a move to low VHF gives up more"
        )
    if (settings["value_model"] == "cash-flow") != ("cash_flows" in given):
        raise InputError("--value-model cash-flow and --cash-flows FILE must be used together")
    if _look_like_groups_of_digits(revenues_of(settings)) and "fixed_costs" not in given:
        raise InputError(NO_THOUSANDS_COMMAS)
    for name in _NEED_ROUNDS:
        if name in given and settings["clock"] == "continuous":
            raise InputError(f"{flag_of(name)} needs --clock rounds")
    _refuse_scoring_without_volumes(settings)
    _refuse_what_the_scoring_ignores(settings["scoring"], given)
    _refuse_other_mechanisms_settings(settings["mechanism"], given)
    _refuse_endless_clock(settings)


def _refuse_unmatched_options(settings: Settings) -> None:
    """Refuse an option that no code takes, and code that lacks one which it needs."""
    options = settings["options"] or {}
    codes = code_of(settings).values()
    taken = options_taken(settings)
    for name in options:
        if name not in taken:
            raise InputError(untaken_option(name, codes))
    for code in codes:
        if lacking := code.lacking(options):
            raise InputError(f"{code} needs the option {lacking[0]}, which has no default")


def untaken_option(name: str, codes: Collection[UserCode]) -> str:
    """The cause for which an option is refused, if none of this code takes it."""
    if not codes:
        return f"nothing takes the option {name}, because no code of your own is given"
    known = [each for code in codes for each in code.parameter_names]
    owners = " or ".join(dict.fromkeys(map(str, codes)))
    return f"the option {name} is not a parameter of {owners}{suggestion(name, known)}"


def _refuse_unmatched_revenues(targets: Sequence[int], revenues: Sequence[int]) -> None:
    if revenues and len(revenues) != len(targets):
        few_or_many = "few" if len(revenues) < len(targets) else "many"
        raise InputError(
            f"too {few_or_many} revenues: {len(revenues)} for {len(targets)} stages "
            f"(channels {', '.join(map(str, targets))})"
        )


def _look_like_groups_of_digits(revenues: Sequence[int]) -> bool:
    """Whether the revenues are likely one number split at commas, as [19,768,437,378] in TOML."""
    return len(revenues) > 2 and max(revenues) < 1000 and max(revenues[1:]) >= 100


def _sets_volumes(scoring: object) -> bool:
    return isinstance(scoring, str) and SCORINGS[scoring].sets_volumes


def _refuse_scoring_without_volumes(settings: Settings) -> None:
    """Refuse a raised clock or VHF options under a rule that does not weigh bids by volume."""
    scoring = settings["scoring"]
    if isinstance(scoring, UserCode) or _sets_volumes(scoring):  # a user's is judged once made
        return
    if settings["raise_clock"]:
        raise InputError("--raise-clock needs a scoring rule with volume weights")
    if settings["vhf"]:
        raise InputError(f"--vhf needs volume weights, which --scoring {scoring} lacks")


def _refuse_what_the_scoring_ignores(scoring: Any, given: Collection[str]) -> None:
    """Refuse exponents if the rule has its own volumes."""
    for name in _EXPONENTS:
        if name in given and _sets_volumes(scoring) and scoring != FCC_SCORING:
            raise InputError(f"{flag_of(name)} sets the volumes, and so does --scoring {scoring}")


def _refuse_endless_clock(settings: Settings) -> None:
    """Refuse a clock that takes too long to fall, or that cannot be raised."""
    if settings["raise_clock"] and settings["decrement"] == 0:
        raise InputError("--raise-clock needs a --decrement above 0")
    if clock_of(settings).is_too_slow:
        raise InputError(
            f"--decrement {settings['decrement']} and --min-decrement {settings['min_decrement']} "
            f"take more than the limit of {MAX_ROUNDS:,} rounds; --clock continuous has no steps"
        )


def _refuse_other_mechanisms_settings(mechanism: str, given: Collection[str]) -> None:
    inapplicable = CLOCK_ONLY if mechanism == "vcg" else ("time_limit",)
    for name in inapplicable:
        if name in given:
            raise InputError(f"{flag_of(name)} does not apply to the {mechanism} mechanism")


def checked_setting(name: str, value: object) -> object:
    """One setting's value in its plain form, if it is of the kind that was declared."""
    setting = DECLARED[name]
    if name not in FILE_SETTINGS and not setting.kind.takes_code:
        value = arguments.plain(value)
    if value is None and setting.default is None:
        return None
    return setting.kind.check(name, value)
