"""The settings of a run, each declared once for Python's keywords, the flags and study files."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict, cast, get_type_hints

from auction.band_plan import FIXED_COSTS, Stage, channel_for, stages_between
from auction.scoring import Scoring
from repacker import arguments
from repacker.checker import CHECKERS, EFFORTS, Checker
from repacker.errors import InputError, quoted, suggestion
from repacker.files.layouts import LAYOUTS
from repacker.files.reading import numbers, source
from repacker.files.reading.in_memory import (
    STATION_COLUMNS,
    TableLike,
    TableSet,
    is_file,
    list_file,
    table_file,
    table_set,
)
from repacker.limits import MAX_NUMBER

if TYPE_CHECKING:  # which loads numpy, and `--help` must not
    from repacker.constraints import Constraints

CheckerFactory = Callable[["Constraints"], Checker]
File = TableLike | None
Dollars = float | str  # a whole number, in any form that a spreadsheet writes
DEFAULT_MAX_CHANNEL = 29
_BY_VOLUME = ("fcc", "uniform", "population", "interference")
_SCORINGS = (*_BY_VOLUME, "virtual-cost", "clique-by-clique")
_VALUE_MODELS = ("lognormal", "bid-data", "cash-flow")
# The headings of the cells that a table in memory gives without any, after the id.
_UNNAMED_COLUMNS = {
    "stations": STATION_COLUMNS,
    "values": ("UHFValue", "HVHFValue", "LVHFValue"),
    "cash_flows": ("MeanCF", "MeanCFMultiples", "MeanLogStick"),
    "volumes": ("Volume",),
    "owners": ("Owner",),
}
_THOUSANDS = re.compile(r"(?:^|,)[^\d,]*[1-9]\d{0,2},\d{3}(?![\d_eE])|,0\d")
_NO_THOUSANDS = "commas separate the revenues: write each without, as 23.1e9"


@dataclass(frozen=True)
class Setting:
    """What a setting may be, as a kind or a tuple of choices, and its line in `--help`."""

    kind: Literal["whole", "file", "dollars", "amounts", "seconds", "flag"] | tuple[str, ...]
    help: str = ""
    default: object = None


class MarketSettings(TypedDict, total=False):
    max_channel: Annotated[int | None, Setting("whole", "The highest UHF channel.  [default: 29]")]
    clear_mhz: Annotated[int | None, Setting("whole", "The same target, as MHz cleared.")]
    seed: Annotated[int, Setting("whole", default=1)]
    layout: Annotated[str | None, Setting(LAYOUTS, "Override the detected layout.")]
    stations: Annotated[File, Setting("file", "A station table other than the one in DATA.")]
    values: Annotated[File, Setting("file", "Dollars: FacID,UHFValue,HVHFValue,LVHFValue.")]
    value_model: Annotated[str | None, Setting(_VALUE_MODELS, "[default: lognormal]")]
    bids: Annotated[File, Setting("file", "A folder of the FCC's results: use the real bidders.")]
    cash_flows: Annotated[
        File, Setting("file", "FacID,MeanCF,MeanCFMultiples,MeanLogStick. MeanCF is in $ millions.")
    ]
    volumes: Annotated[File, Setting("file", "Volumes other than the table's: FacID,Volume.")]


class _ClockAndChecker(TypedDict, total=False):
    clock: Annotated[str, Setting(("rounds", "continuous"), default="rounds")]
    checker: Annotated[str | CheckerFactory, Setting(CHECKERS, default="portfolio")]


class _Effort(TypedDict, total=False):
    effort: Annotated[
        str | None,
        Setting(tuple(EFFORTS), "Limit by counted work.  [default for a check: standard]"),
    ]


class ClockSettings(MarketSettings, _ClockAndChecker, _Effort, total=False):
    timeout: Annotated[float | None, Setting("seconds", "Limit each check by the clock instead.")]
    scoring: Annotated[str | Scoring, Setting(_SCORINGS, default="fcc")]


class RunSettings(ClockSettings, total=False):
    budget: Annotated[Dollars | None, Setting("dollars", "Never pay more; cancel if need be.")]
    vhf: Annotated[bool, Setting("flag", "Take in VHF stations, and offer moves to VHF.", False)]
    final_max_channel: Annotated[int | None, Setting("whole", "Run stages up to this channel.")]
    final_clear_mhz: Annotated[int | None, Setting("whole", "The same, as MHz cleared.")]
    revenues: Annotated[
        Sequence[Dollars] | Dollars | None, Setting("amounts", "Each stage's revenue, in dollars.")
    ]
    fixed_costs: Annotated[
        Dollars | None, Setting("dollars", "Revenue must also cover this.  [default: 1.96e9]")
    ]
    early_stopping: Annotated[bool, Setting("flag", "Abandon a stage that cannot close.", False)]
    raise_clock: Annotated[bool, Setting("flag", "Open so high that all UHF stations bid.", False)]
    on_timeout: Annotated[
        str, Setting(("freeze", "retry"), "Whether a timeout wins, or is asked again.", "freeze")
    ]
    bid_processing: Annotated[str, Setting(("fcc", "first-to-finish"), default="fcc")]
    minimise_moves: Annotated[
        bool, Setting("flag", "At the end, keep stations on their old channels.", False)
    ]
    withhold: Annotated[File, Setting("file", "Stations that their owners keep from bidding.")]
    owners: Annotated[File, Setting("file", "Who owns what, for the payoffs: FacID,Owner.")]


class VcgSettings(MarketSettings, _Effort, total=False):
    time_limit: Annotated[float | None, Setting("seconds", "For all of VCG.  [default: 600]")]


class _Mechanism(TypedDict, total=False):
    mechanism: Annotated[str, Setting(("clock", "vcg"), default="clock")]


class Settings(_Mechanism, RunSettings, VcgSettings, total=False):
    """Every setting, as `checked_settings` gives them."""


DECLARED: Mapping[str, Setting] = {
    name: hint.__metadata__[0]
    for name, hint in get_type_hints(Settings, None, {"Constraints": Any}, True).items()
}
FILES = tuple(name for name, setting in DECLARED.items() if setting.kind == "file")
CLOCK_ONLY = tuple(n for n in RunSettings.__annotations__ if n not in VcgSettings.__annotations__)


def checked_settings(given: Mapping[str, Any]) -> Settings:
    """All the settings, from those that a user gave. Raises `InputError` for any that is wrong."""
    for key in given:
        if key not in DECLARED:
            raise InputError(f"unknown setting {key!r}{suggestion(key, DECLARED)}")
    found = {name: _checked(name, given.get(name, own.default)) for name, own in DECLARED.items()}
    settings = cast(Settings, found)
    _refuse_contradictions(settings)
    stages_of(settings)
    return settings


def stages_of(settings: Settings) -> list[Stage]:
    def channel(mhz: int | None, otherwise: int | None) -> int | None:
        return otherwise if mhz is None else channel_for(mhz)

    first = channel(settings["clear_mhz"], settings["max_channel"])
    last = channel(settings["final_clear_mhz"], settings["final_max_channel"])
    fixed = FIXED_COSTS if settings["fixed_costs"] is None else int(settings["fixed_costs"])
    revenues = cast(Sequence[int], settings["revenues"] or ())
    return stages_between(DEFAULT_MAX_CHANNEL if first is None else first, last, revenues, fixed)


def files_of(settings: Mapping[str, Any]) -> dict[str, File]:
    return {name: settings[name] for name in FILES}


def portable(settings: Settings) -> dict[str, Any]:
    """The settings as JSON, without paths: a file is only said to have been given."""
    found: dict[str, Any] = {**settings, **{n: p and "file" for n, p in files_of(settings).items()}}
    found |= {name: "custom" for name in ("checker", "scoring") if not isinstance(found[name], str)}
    found["revenues"] = found["revenues"] and list(found["revenues"])
    found["max_channel"] = stages_of(settings)[0].max_channel
    found["value_model"] = None if found["values"] else found["value_model"] or "lognormal"
    if found["mechanism"] == "clock" and found["timeout"] is None:
        found["effort"] = found["effort"] or "standard"
    return found


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def _refuse_contradictions(settings: Settings) -> None:
    given = {name for name, value in settings.items() if value != DECLARED[name].default}
    for a, b in (
        ("max_channel", "clear_mhz"),
        ("final_max_channel", "final_clear_mhz"),
        ("values", "value_model"),
        ("values", "bids"),
        ("budget", "revenues"),
        ("bid_processing", "vhf"),
    ):
        if {a, b} <= given:
            raise InputError(f"{flag_of(a)} and {flag_of(b)} cannot be used together")
    for a, b in ("early_stopping", "revenues"), ("fixed_costs", "revenues"), ("owners", "withhold"):
        if a in given and b not in given:
            raise InputError(f"{flag_of(a)} needs {flag_of(b)}")
    if (settings["value_model"] == "cash-flow") != ("cash_flows" in given):
        raise InputError("--value-model cash-flow and --cash-flows FILE need each other")
    revenues = cast(Sequence[int], settings["revenues"] or ())
    in_groups_of_three = len(revenues) > 2 and max(revenues) < 1000 and max(revenues[1:]) >= 100
    if in_groups_of_three and "fixed_costs" not in given:  # as [19,768,437,378] is in TOML
        raise InputError(_NO_THOUSANDS)
    scoring, mechanism = settings["scoring"], settings["mechanism"]
    for name in ("vhf", "on_timeout", "bid_processing"):
        if name in given and settings["clock"] == "continuous":
            raise InputError(f"{flag_of(name)} needs --clock rounds")
    if settings["raise_clock"] and scoring not in _BY_VOLUME:
        raise InputError("--raise-clock needs a scoring rule with volume weights")
    if settings["vhf"] and not isinstance(scoring, str):
        raise InputError("vhf takes no custom scoring rule")
    if settings["vhf"] and scoring in ("virtual-cost", "clique-by-clique"):
        raise InputError(f"--vhf needs volume weights, which --scoring {scoring} lacks")
    for name in CLOCK_ONLY if mechanism == "vcg" else ("time_limit",):
        if name in given:
            raise InputError(f"{flag_of(name)} does not apply to the {mechanism} mechanism")


def _checked(name: str, value: Any) -> Any:
    kind = DECLARED[name].kind
    if kind == "file" and value is not None:
        return _file(name, value)
    value = arguments.plain(value)
    custom = callable(value) if name == "checker" else name == "scoring" and hasattr(value, "score")
    if custom or (value is None and DECLARED[name].default is None):
        return value
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if isinstance(kind, tuple):
        value = value.lower() if isinstance(value, str) else value
        if value not in kind:
            hint = suggestion(str(value), kind)
            raise InputError(f"{name} must be one of {', '.join(kind)}, not {value!r}{hint}")
    elif kind == "whole":
        return arguments.whole(value, name, low=0)
    elif kind == "dollars":
        return _dollars(name, value)
    elif kind == "amounts":
        amounts = value.split(",") if isinstance(value, str) else [value] if is_number else value
        if not isinstance(amounts, list | tuple) or not amounts:
            raise InputError(f"revenues must be a list of amounts, not {value!r}")
        if isinstance(value, str) and _THOUSANDS.search(value):
            raise InputError(_NO_THOUSANDS)
        return tuple(_dollars(name, amount) for amount in amounts)
    elif kind == "seconds":
        if not is_number or not 0 < value <= 1e8:
            raise InputError(f"{name} must be a positive number of seconds, not {value!r}")
        return float(value)
    elif not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def _file(name: str, given: TableLike) -> object:
    """A path, or what stands for a file where the table is in memory."""
    if isinstance(given, source.File | TableSet):
        return given
    if is_file(given):
        return arguments.path_argument(given, name)
    if name == "withhold":
        return list_file(given, name)
    if name != "bids":
        return table_file(given, name, _UNNAMED_COLUMNS[name])
    if not isinstance(given, Mapping):
        raise arguments.refused(given, name, "a folder, or a dict of its tables by name")
    return table_set(given, name, "reverse-")


def _dollars(name: str, amount: object) -> int:
    if isinstance(amount, str) and numbers.may_have_thousands(amount) and "." in amount:
        raise InputError(f"{name} {quoted(amount)} is ambiguous; write whole dollars, as 500000")
    try:
        return numbers.bounded(str(amount), name, 0, MAX_NUMBER, ".")
    except ValueError as error:
        raise InputError(str(error)) from None
