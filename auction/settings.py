"""The settings of a run, each declared once for Python's keywords, the flags and study files."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    TypedDict,
    TypeGuard,
    cast,
    get_type_hints,
)

from auction.band_plan import FIXED_COSTS, Stage, channel_for, stages_between
from auction.scoring import Scoring
from repacker import arguments
from repacker.checker import CHECKERS, EFFORTS, Checker
from repacker.errors import InputError, quoted, suggestion
from repacker.files.layouts import LAYOUTS
from repacker.files.reading import numbers
from repacker.files.reading.in_memory import (
    STATION_COLUMNS,
    TableLike,
    TableSet,
    is_file,
    list_file,
    table_file,
    table_set,
)
from repacker.files.reading.source import File
from repacker.limits import MAX_NUMBER

if TYPE_CHECKING:  # which loads numpy, and `--help` must not
    from repacker.constraints import Constraints

CheckerFactory = Callable[["Constraints"], Checker]
InputTable = TableLike | None  # a path, or a table in memory
Dollars = float | str  # a whole number, in any form that a spreadsheet writes
DEFAULT_MAX_CHANNEL = 29
DEFAULT_VALUE_MODEL = "lognormal"
_VALUE_MODELS = ("lognormal", "bid-data", "cash-flow")
_SCORINGS_BY_VOLUME = ("fcc", "uniform", "population", "interference")
_OTHER_SCORINGS = ("virtual-cost", "clique-by-clique")
_MAX_SECONDS = 1e8

# The columns of each input table, after the id. The readers look for these, the flags' help names
# them, and they head the cells of a table in memory that has no headings.
INPUT_COLUMNS: Mapping[str, Sequence[str]] = {
    "stations": STATION_COLUMNS,
    "values": ("UHFValue", "HVHFValue", "LVHFValue"),
    "cash_flows": ("MeanCF", "MeanCFMultiples", "MeanLogStick"),
    "volumes": ("Volume",),
    "owners": ("Owner",),
}

# Up to three digits and then exactly three, as in 19,768, or a group with a leading 0, as in 2,050.
_THOUSANDS_COMMA = re.compile(r"(?:^|,)[^\d,]*[1-9]\d{0,2},\d{3}(?![\d_eE])|,0\d")
_NO_THOUSANDS_COMMAS = "commas separate the revenues: write each without, as 23.1e9"
_EXCLUSIVE_PAIRS = (
    ("max_channel", "clear_mhz"),
    ("final_max_channel", "final_clear_mhz"),
    ("values", "value_model"),
    ("values", "bids"),
    ("budget", "revenues"),
    ("bid_processing", "vhf"),
)
_NEEDS = {"early_stopping": "revenues", "fixed_costs": "revenues", "owners": "withhold"}
_NEED_ROUNDS = ("vhf", "on_timeout", "bid_processing")


@dataclass(frozen=True)
class Setting:
    """The declaration of one setting.

    Attributes:
        kind: What it may be: the name of a kind of value, or a tuple of choices.
        help: Its line in `--help`.
        default: What it is when it is not given.
    """

    kind: Literal["whole", "file", "dollars", "amounts", "seconds", "flag"] | tuple[str, ...]
    help: str = ""
    default: object = None


def _header(table: str) -> str:
    """The header row of an input table, for its flag's help."""
    return ",".join(["FacID", *INPUT_COLUMNS[table]])


# The order of the classes' bases and fields below is that of the flags in `--help`.
class MarketSettings(TypedDict, total=False):
    """The settings that say who bids, with what values and for which target."""

    max_channel: Annotated[int | None, Setting("whole", "The highest UHF channel.  [default: 29]")]
    clear_mhz: Annotated[int | None, Setting("whole", "The same target, as MHz cleared.")]
    seed: Annotated[int, Setting("whole", default=1)]
    layout: Annotated[str | None, Setting(LAYOUTS, "Override the detected layout.")]
    stations: Annotated[InputTable, Setting("file", "A station table other than the one in DATA.")]
    values: Annotated[InputTable, Setting("file", f"Dollars: {_header('values')}.")]
    value_model: Annotated[str | None, Setting(_VALUE_MODELS, "[default: lognormal]")]
    bids: Annotated[
        InputTable, Setting("file", "A folder of the FCC's results: use the real bidders.")
    ]
    cash_flows: Annotated[
        InputTable, Setting("file", f"{_header('cash_flows')}. MeanCF is in $ millions.")
    ]
    volumes: Annotated[
        InputTable, Setting("file", f"Volumes other than the table's: {_header('volumes')}.")
    ]


class _ClockAndChecker(TypedDict, total=False):
    """The kind of clock, and what checks whether a station fits."""

    clock: Annotated[str, Setting(("rounds", "continuous"), default="rounds")]
    checker: Annotated[str | CheckerFactory, Setting(CHECKERS, default="portfolio")]


class _Effort(TypedDict, total=False):
    """The limit on work, which the clock auction and VCG both take."""

    effort: Annotated[
        str | None,
        Setting(tuple(EFFORTS), "Limit by counted work.  [default for a check: standard]"),
    ]


class ClockSettings(MarketSettings, _ClockAndChecker, _Effort, total=False):
    """The settings of a clock auction that can be compared with VCG: one stage, in UHF."""

    timeout: Annotated[float | None, Setting("seconds", "Limit each check by the clock instead.")]
    scoring: Annotated[
        str | Scoring, Setting((*_SCORINGS_BY_VOLUME, *_OTHER_SCORINGS), default="fcc")
    ]


class RunSettings(ClockSettings, total=False):
    """The settings of `auction run`."""

    budget: Annotated[Dollars | None, Setting("dollars", "Never pay more; cancel if need be.")]
    vhf: Annotated[
        bool, Setting("flag", "Take in VHF stations, and offer moves to VHF.", default=False)
    ]
    final_max_channel: Annotated[int | None, Setting("whole", "Run stages up to this channel.")]
    final_clear_mhz: Annotated[int | None, Setting("whole", "The same, as MHz cleared.")]
    revenues: Annotated[
        Sequence[Dollars] | Dollars | None, Setting("amounts", "Each stage's revenue, in dollars.")
    ]
    fixed_costs: Annotated[
        Dollars | None, Setting("dollars", "Revenue must also cover this.  [default: 1.96e9]")
    ]
    early_stopping: Annotated[
        bool, Setting("flag", "Abandon a stage that cannot close.", default=False)
    ]
    raise_clock: Annotated[
        bool, Setting("flag", "Open so high that all UHF stations bid.", default=False)
    ]
    on_timeout: Annotated[
        str,
        Setting(
            ("freeze", "retry"), "Whether a timeout wins, or is asked again.", default="freeze"
        ),
    ]
    bid_processing: Annotated[str, Setting(("fcc", "first-to-finish"), default="fcc")]
    minimise_moves: Annotated[
        bool, Setting("flag", "At the end, keep stations on their old channels.", default=False)
    ]
    withhold: Annotated[
        InputTable, Setting("file", "Stations that their owners keep from bidding.")
    ]
    owners: Annotated[
        InputTable, Setting("file", f"Who owns what, for the payoffs: {_header('owners')}.")
    ]


class VcgSettings(MarketSettings, _Effort, total=False):
    """The settings of `auction vcg`."""

    time_limit: Annotated[float | None, Setting("seconds", "For all of VCG.  [default: 600]")]


class _Mechanism(TypedDict, total=False):
    """Which auction to run. A study's file says so, and elsewhere the command or function does."""

    mechanism: Annotated[str, Setting(("clock", "vcg"), default="clock")]


class Settings(_Mechanism, RunSettings, VcgSettings, total=False):
    """Every setting, as `checked_settings` gives them."""


def _declarations() -> dict[str, Setting]:
    """The `Setting` that annotates each field of `Settings`."""
    hints = get_type_hints(Settings, localns={"Constraints": Any}, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


DECLARED: Mapping[str, Setting] = _declarations()
FILE_SETTINGS = tuple(name for name, setting in DECLARED.items() if setting.kind == "file")
CLOCK_ONLY = tuple(
    name for name in RunSettings.__annotations__ if name not in VcgSettings.__annotations__
)


def checked_settings(given: Mapping[str, Any]) -> Settings:
    """All the settings, from those that a user gave. Raises `InputError` for any that is wrong."""
    for name in given:
        if name not in DECLARED:
            raise InputError(f"unknown setting {name!r}{suggestion(name, DECLARED)}")
    checked = {}
    for name, setting in DECLARED.items():
        checked[name] = _checked(name, given.get(name, setting.default))
    settings = cast(Settings, checked)
    _refuse_contradictions(settings)
    stages_of(settings)  # which refuses impossible targets
    return settings


def stages_of(settings: Settings) -> list[Stage]:
    """The stages that the settings' targets and revenues call for."""
    first = _target(settings["clear_mhz"], settings["max_channel"])
    if first is None:
        first = DEFAULT_MAX_CHANNEL
    last = _target(settings["final_clear_mhz"], settings["final_max_channel"])
    fixed_costs = FIXED_COSTS if settings["fixed_costs"] is None else int(settings["fixed_costs"])
    return stages_between(first, last, _revenues_of(settings), fixed_costs)


def _target(mhz: int | None, max_channel: int | None) -> int | None:
    """The max channel of a target that may be given in either way, or not at all."""
    return max_channel if mhz is None else channel_for(mhz)


def _revenues_of(settings: Settings) -> Sequence[int]:
    return cast(Sequence[int], settings["revenues"] or ())


def files_of(settings: Mapping[str, Any]) -> dict[str, InputTable]:
    """The settings that name input files, with None for each that is not given."""
    return {name: settings[name] for name in FILE_SETTINGS}


def recorded_settings(settings: Settings) -> dict[str, Any]:
    """The settings as JSON, without paths: a file is only said to have been given.

    The defaults that depend on other settings are filled in.
    """
    recorded: dict[str, Any] = dict(settings)
    for name in FILE_SETTINGS:
        if recorded[name]:
            recorded[name] = "file"
    for name in ("checker", "scoring"):
        if not isinstance(recorded[name], str):
            recorded[name] = "custom"
    if recorded["revenues"]:
        recorded["revenues"] = list(recorded["revenues"])
    recorded["max_channel"] = stages_of(settings)[0].max_channel
    if settings["values"]:
        recorded["value_model"] = None
    else:
        recorded["value_model"] = settings["value_model"] or DEFAULT_VALUE_MODEL
    if settings["mechanism"] == "clock" and settings["timeout"] is None:
        recorded["effort"] = settings["effort"] or "standard"
    return recorded


def flag_of(name: str) -> str:
    """A setting's flag, such as `--max-channel` for `max_channel`."""
    return "--" + name.replace("_", "-")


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
    if _look_like_groups_of_digits(_revenues_of(settings)) and "fixed_costs" not in given:
        raise InputError(_NO_THOUSANDS_COMMAS)
    for name in _NEED_ROUNDS:
        if name in given and settings["clock"] == "continuous":
            raise InputError(f"{flag_of(name)} needs --clock rounds")
    _refuse_scoring_without_volumes(settings)
    _refuse_other_mechanisms_settings(settings["mechanism"], given)


def _look_like_groups_of_digits(revenues: Sequence[int]) -> bool:
    """Whether the revenues are likely one number split at commas, as [19,768,437,378] in TOML."""
    return len(revenues) > 2 and max(revenues) < 1000 and max(revenues[1:]) >= 100


def _refuse_scoring_without_volumes(settings: Settings) -> None:
    """Refuse a raised clock or VHF options under a rule that does not weigh bids by volume."""
    scoring = settings["scoring"]
    if settings["raise_clock"] and scoring not in _SCORINGS_BY_VOLUME:
        raise InputError("--raise-clock needs a scoring rule with volume weights")
    if settings["vhf"] and not isinstance(scoring, str):
        raise InputError("vhf takes no custom scoring rule")
    if settings["vhf"] and scoring in _OTHER_SCORINGS:
        raise InputError(f"--vhf needs volume weights, which --scoring {scoring} lacks")


def _refuse_other_mechanisms_settings(mechanism: str, given: Collection[str]) -> None:
    inapplicable = CLOCK_ONLY if mechanism == "vcg" else ("time_limit",)
    for name in inapplicable:
        if name in given:
            raise InputError(f"{flag_of(name)} does not apply to the {mechanism} mechanism")


def _checked(name: str, value: object) -> object:
    """One setting's value in its plain form, if it is of the kind that was declared."""
    setting = DECLARED[name]
    if setting.kind == "file" and value is not None:
        return _file(name, value)
    value = arguments.plain(value)
    if value is None and setting.default is None:
        return None
    if _is_custom(name, value):
        return value
    if isinstance(setting.kind, tuple):
        return _choice(name, value, setting.kind)
    if setting.kind == "whole":
        return arguments.whole(value, name, low=0)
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


def _choice(name: str, value: object, choices: tuple[str, ...]) -> object:
    """One of the choices, which may be given in any letter case."""
    if isinstance(value, str):
        value = value.lower()
    if value not in choices:
        hint = suggestion(str(value), choices)
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}{hint}")
    return value


def _file(name: str, given: TableLike) -> object:
    """A path, or what stands for a file where the table is in memory."""
    if isinstance(given, File | TableSet):
        return given
    if is_file(given):
        return arguments.path_argument(given, name)
    if name == "withhold":
        return list_file(given, name)
    if name == "bids":
        if not isinstance(given, Mapping):
            raise arguments.refused(given, name, "a folder, or a dict of its tables by name")
        return table_set(given, name, "reverse-")
    return table_file(given, name, INPUT_COLUMNS[name])


def _dollars(name: str, amount: object) -> int:
    """Whole dollars, from a number or from text."""
    if isinstance(amount, str) and numbers.may_have_thousands(amount) and "." in amount:
        raise InputError(f"{name} {quoted(amount)} is ambiguous; write whole dollars, as 500000")
    try:
        return numbers.bounded(str(amount), name, 0, MAX_NUMBER, ".")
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
