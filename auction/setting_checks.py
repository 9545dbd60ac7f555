"""Checking the settings that a user gave: each against its declaration, and then all together."""

import re
import sys
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import (
    Any,
    TypeGuard,
    cast,
)

from auction.rules.band_plan import LOWEST_UHF_CHANNEL
from auction.rules.base_clock import MAX_ROUNDS
from auction.rules.named_scoring import FCC_SCORING, SCORINGS
from auction.rules.scoring_checks import has_own_schedule
from auction.settings import (
    CLOCK_ONLY,
    DECLARED,
    INPUT_COLUMNS,
    Between,
    Settings,
    clock_of,
    flag_of,
    revenues_of,
    targets_of,
)
from repacker.files.reading import numbers
from repacker.files.reading.in_memory import (
    TableLike,
    TableSet,
    is_file,
    list_file,
    table_file,
    table_set,
)
from repacker.files.reading.source import File
from repacker.support import arguments
from repacker.support.errors import InputError, quoted, suggestion
from repacker.support.limits import MAX_CHANNEL, MAX_NUMBER

_MAX_SECONDS = 1e8
_DECIMALS = 9  # of a number; so that 0.1 + 0.2, as a script computes it, is the design 0.3

# Up to three digits and then exactly three, as in 19,768, or a group with a leading 0, as in 2,050.
_THOUSANDS_COMMA = re.compile(r"(?:^|,)[^\d,]*[1-9]\d{0,2},\d{3}(?![\d_eE])|,0\d")
_NO_THOUSANDS_COMMAS = "commas separate the revenues: write each without, as 23.1e9"
# Pairs of settings that do the same job, so that only one may be given.
ALTERNATIVES = (
    ("max_channel", "clear_mhz"),
    ("final_max_channel", "final_clear_mhz"),
    ("stage_channels", "max_channel"),
    ("stage_channels", "clear_mhz"),
    ("stage_channels", "final_max_channel"),
    ("stage_channels", "final_clear_mhz"),
    ("values", "value_model"),
    ("values", "bids"),
)
_EXCLUSIVE_PAIRS = (*ALTERNATIVES, ("budget", "revenues"), ("bid_processing", "vhf"))
_NEEDS = {"early_stopping": "revenues", "fixed_costs": "revenues"}
_NEED_ROUNDS = ("vhf", "on_timeout", "bid_processing", "decrement", "min_decrement")
_OF_THE_BASE_CLOCK = ("opening_price", "decrement", "min_decrement")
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
    _refuse_unmatched_revenues(targets_of(settings), revenues_of(settings))
    return settings


def _refuse_contradictions(settings: Settings) -> None:
    """Refuse settings that are each valid, but make no sense together."""
    given = {name for name, value in settings.items() if value != DECLARED[name].default}
    for one, other in _EXCLUSIVE_PAIRS:
        if one in given and other in given:
            raise InputError(f"{flag_of(one)} and {flag_of(other)} cannot be used together")
    for name, needed in _NEEDS.items():
        if name in given and needed not in given:
            raise InputError(f"{flag_of(name)} needs {flag_of(needed)}")
    if (settings["value_model"] == "cash-flow") != ("cash_flows" in given):
        raise InputError("--value-model cash-flow and --cash-flows FILE need each other")
    if _look_like_groups_of_digits(revenues_of(settings)) and "fixed_costs" not in given:
        raise InputError(_NO_THOUSANDS_COMMAS)
    for name in _NEED_ROUNDS:
        if name in given and settings["clock"] == "continuous":
            raise InputError(f"{flag_of(name)} needs --clock rounds")
    _refuse_scoring_without_volumes(settings)
    _refuse_what_the_scoring_ignores(settings["scoring"], given)
    _refuse_other_mechanisms_settings(settings["mechanism"], given)
    _refuse_endless_clock(settings)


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
    if _sets_volumes(scoring):
        return
    if settings["raise_clock"]:
        raise InputError("--raise-clock needs a scoring rule with volume weights")
    if settings["vhf"] and not isinstance(scoring, str):
        raise InputError("vhf takes no custom scoring rule")
    if settings["vhf"]:
        raise InputError(f"--vhf needs volume weights, which --scoring {scoring} lacks")


def _refuse_what_the_scoring_ignores(scoring: Any, given: Collection[str]) -> None:
    """Refuse exponents if the rule has its own volumes, and a base clock if it has its own."""
    for name in _EXPONENTS:
        if name in given and _sets_volumes(scoring) and scoring != FCC_SCORING:
            raise InputError(f"{flag_of(name)} sets the volumes, and so does --scoring {scoring}")
    for name in _OF_THE_BASE_CLOCK:
        if name in given and hasattr(scoring, "schedule") and has_own_schedule(scoring):
            raise InputError(f"{name} does not apply to a scoring rule with its own schedule")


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
    if setting.kind == "file" and value is not None:
        return checked_file(name, value)
    value = arguments.plain(value)
    if value is None and setting.default is None:
        return None
    if _is_custom(name, value):
        return value
    if isinstance(setting.kind, tuple):
        return _choice(name, value, setting.kind)
    if isinstance(setting.kind, Between):
        return _number(name, value, setting.kind)
    if setting.kind == "channels":
        return _rising_channels(name, value)
    if setting.kind == "whole":
        return arguments.whole(_without_noise(value), name, low=0)
    if setting.kind == "dollars":
        return _dollars(name, value)
    if setting.kind == "amounts":
        return _amounts(name, value)
    if setting.kind == "seconds":
        return _seconds(name, value)
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def _is_custom(name: str, value: object) -> bool:
    """Whether the value is a checker or a scoring rule that the user wrote, and not one's name."""
    if name == "checker":
        return callable(value)
    return name == "scoring" and hasattr(value, "score")


def refuse_own_code(given: Mapping[str, object]) -> None:
    """Refuse a user's checker or scoring rule in a study, which could not tell if it changed."""
    for name, value in given.items():
        if _is_custom(name, value):
            raise InputError(f"a study takes {name} only by name; run your own with auction.run")


def _choice(name: str, value: object, choices: tuple[str, ...]) -> object:
    """One of the choices, which may be given in any letter case."""
    if isinstance(value, str):
        value = value.lower()
    if value not in choices:
        hint = suggestion(str(value), choices)
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}{hint}")
    return value


def checked_file(name: str, given: TableLike) -> object:
    """A path, or what stands for a file where the table is in memory."""
    if isinstance(given, File | TableSet):
        return given
    if is_file(given):
        return arguments.path_argument(given, name)
    if name == "withhold":
        return list_file(given, name)
    if name == "start_from":
        return table_file(given, name, ["channel"], ids_may_start_at_0=True)
    if name == "bids":
        if not isinstance(given, Mapping):
            raise arguments.refused(given, name, "a folder, or a dict of its tables by name")
        return table_set(given, name, "reverse-")
    return table_file(given, name, INPUT_COLUMNS[name])


def _number(name: str, value: object, allowed: Between) -> float:
    """A number within its bounds. A whole one is an `int`, however it was written."""
    is_real = isinstance(value, Real) and not isinstance(value, bool)
    if is_real and abs(cast(float, value)) <= MAX_NUMBER:
        rounded: float = _without_noise(float(cast(float, value)))
        if rounded in allowed:
            return rounded
    raise arguments.refused(value, name, str(allowed))


def _without_noise(value: Any) -> Any:
    """A float without the error that arithmetic leaves in its last digits. Anything else as is."""
    if not isinstance(value, float):
        return value
    significant = float(f"{value:.{sys.float_info.dig}g}")
    return arguments.plain(round(significant, _DECIMALS))


def _rising_channels(name: str, value: Any) -> tuple[int, ...]:
    """The stages' targets, from a list, one number, or text with commas between them."""
    expected = f"a rising list of channels from {LOWEST_UHF_CHANNEL} to {MAX_CHANNEL}, as 29,33,36"
    try:
        if isinstance(value, str):
            channels = [numbers.channel(word) for word in value.split(",")]
        else:
            channels = arguments.wholes([value] if _is_number(value) else value, name)
    except ValueError:
        raise arguments.refused(value, name, expected) from None
    rises = all(earlier < later for earlier, later in pairwise(channels))
    if not (
        channels and rises and LOWEST_UHF_CHANNEL <= channels[0] <= channels[-1] <= MAX_CHANNEL
    ):
        raise arguments.refused(value, name, expected)
    return tuple(channels)


def _dollars(name: str, amount: object) -> int:
    """Whole dollars, from a number or from text."""
    if isinstance(amount, str) and numbers.may_have_thousands(amount) and "." in amount:
        raise InputError(f"{name} {quoted(amount)} is ambiguous; write whole dollars, as 500000")
    try:
        return numbers.bounded(str(_without_noise(amount)), name, 0, MAX_NUMBER, ".")
    except ValueError as error:
        raise InputError(str(error)) from None


def _amounts(name: str, value: object) -> tuple[int, ...]:
    """Whole dollars for each stage, from a list, one number, or text with commas between them."""
    amounts: Sequence[object]
    if isinstance(value, str):
        if _THOUSANDS_COMMA.search(value):
            raise InputError(_NO_THOUSANDS_COMMAS)
        amounts = value.split(",")
    elif _is_number(value):
        amounts = [value]
    elif isinstance(value, list | tuple) and value:
        amounts = value
    else:
        raise InputError(f"revenues must be a list of amounts, not {value!r}")
    return tuple(_dollars(name, amount) for amount in amounts)


def _seconds(name: str, value: object) -> float:
    if not _is_number(value) or not 0 < value <= _MAX_SECONDS:
        raise InputError(f"{name} must be a positive number of seconds, not {value!r}")
    return float(value)


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)
