"""The settings of a run, each declared once for Python's keywords, the flags and study files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    TypedDict,
    cast,
    get_type_hints,
)

from auction.rules.band_plan import channel_for, stage_targets
from auction.rules.base_clock import (
    FCC_DECREMENT,
    FCC_MIN_DECREMENT,
    FCC_OPENING_PRICE,
    BaseClock,
    exact,
)
from auction.rules.named_scoring import SCORINGS
from auction.rules.revenue import FIXED_COSTS
from auction.rules.scoring import Scoring
from auction.rules.value_models import VALUE_MODELS
from repacker.checker import CHECKER_HELP, CHECKERS, EFFORTS, Checker
from repacker.files.layouts import LAYOUT_HELP, LAYOUTS
from repacker.files.reading.in_memory import (
    STATION_COLUMNS,
    TableLike,
)

if TYPE_CHECKING:  # which loads numpy, and `--help` must not
    from repacker.constraints import Constraints

CheckerFactory = Callable[["Constraints"], Checker]
InputTable = TableLike | None  # a path, or a table in memory
Dollars = float | str  # a whole number, in any form that a spreadsheet writes
DEFAULT_MARKET = "the default synthetic market"  # what a run calls its data if it is given none
DEFAULT_MAX_CHANNEL = 29
DEFAULT_VALUE_MODEL = "lognormal"
DEFAULT_MAX_SUBSETS = 63  # of one owner, in `withhold`: those of six stations, minutes in a region
FCC_EXPONENT = 0.5  # of both factors of a volume

# The columns of each input table, after the id. The readers look for these, the flags' help names
# them, and they head the cells of a table in memory that has no headings.
INPUT_COLUMNS: Mapping[str, Sequence[str]] = {
    "stations": STATION_COLUMNS,
    "values": ("UHFValue", "HVHFValue", "LVHFValue"),
    "cash_flows": ("MeanCF", "MeanCFMultiples", "MeanLogStick"),
    "volumes": ("Volume",),
    "owners": ("Owner",),
}


@dataclass(frozen=True)
class Between:
    """The kind of a setting that is a number, whole or not, within bounds.

    Attributes:
        low: The lower bound.
        high: The upper bound.
        excluded: One of the two that the number may not equal, if any.
    """

    low: int
    high: int
    excluded: int | None = None

    def __contains__(self, number: float) -> bool:
        return self.low <= number <= self.high and number != self.excluded

    def __str__(self) -> str:
        if self.excluded == self.low:
            return f"a number above {self.low:,} and at most {self.high:,}"
        if self.excluded == self.high:
            return f"a number that is at least {self.low:,} and below {self.high:,}"
        return f"a number from {self.low:,} to {self.high:,}"


_POSITIVE = Between(0, 1_000_000, excluded=0)  # so that sums of dollars stay exact in 64 bits
_EXPONENT = Between(0, 4)  # at 4, all but the largest stations are down to a volume of 1
_Kind = Literal["whole", "file", "dollars", "amounts", "channels", "seconds", "flag"]


@dataclass(frozen=True)
class Setting:
    """The declaration of one setting.

    Attributes:
        kind: What it may be: the name of a kind of value, a range, or a tuple of choices.
        help: Its line in `--help`.
        default: What it is when it is not given.
    """

    kind: _Kind | Between | tuple[str, ...]
    help: str
    default: object = None


def _header(table: str) -> str:
    """The header row of an input table, for its flag's help."""
    return ",".join(["FacID", *INPUT_COLUMNS[table]])


# The order of the classes' bases and fields below is that of the settings in a run's summary.
class MarketSettings(TypedDict, total=False):
    """The settings that say who bids, with what values and for which target."""

    max_channel: Annotated[
        int | None, Setting("whole", "The highest channel left to TV.  [default: 29]")
    ]
    clear_mhz: Annotated[int | None, Setting("whole", "The same target, as the MHz taken from TV.")]
    seed: Annotated[
        int, Setting("whole", "Draws the values, breaks ties and steers the search.", default=1)
    ]
    layout: Annotated[str | None, Setting(LAYOUTS, LAYOUT_HELP)]
    stations: Annotated[InputTable, Setting("file", "A station table other than the one in DATA.")]
    values: Annotated[
        InputTable, Setting("file", f"Your own values, in dollars: {_header('values')}.")
    ]
    value_model: Annotated[
        str | None,
        Setting(
            tuple(VALUE_MODELS),
            "The model that draws what each station is worth.  [default: lognormal]",
        ),
    ]
    bids: Annotated[
        InputTable, Setting("file", "A folder of the FCC's results: use the real bidders.")
    ]
    cash_flows: Annotated[
        InputTable,
        Setting(
            "file", f"For the cash-flow model: {_header('cash_flows')}. MeanCF is in $ millions."
        ),
    ]
    volumes: Annotated[
        InputTable, Setting("file", f"Volumes other than the table's: {_header('volumes')}.")
    ]
    start_from: Annotated[
        InputTable, Setting("file", "A plan or a run folder, on whose channels the stations start.")
    ]
    opening_price: Annotated[
        float,
        Setting(
            _POSITIVE,
            "The first offer, in dollars per unit of volume. A station's volume weighs its "
            "interference and its population.",
            default=FCC_OPENING_PRICE,
        ),
    ]
    interference_exponent: Annotated[
        float,
        Setting(
            _EXPONENT, "The exponent of the interference count in a volume.", default=FCC_EXPONENT
        ),
    ]
    population_exponent: Annotated[
        float,
        Setting(_EXPONENT, "The exponent of the population in a volume.", default=FCC_EXPONENT),
    ]
    participation: Annotated[
        float, Setting(Between(0, 1), "The share of stations that consider bidding.", default=1)
    ]
    value_scale: Annotated[float, Setting(_POSITIVE, "A factor on all values.", default=1)]


class _ClockAndChecker(TypedDict, total=False):
    """The kind of clock, and what checks whether a station fits."""

    clock: Annotated[
        str,
        Setting(
            ("rounds", "continuous"),
            "Whether prices fall in rounds, or smoothly.",
            default="rounds",
        ),
    ]
    decrement: Annotated[
        float,
        Setting(
            Between(0, 100, excluded=100),
            "Each round's fall, in percent of the base price.",
            default=FCC_DECREMENT,
        ),
    ]
    min_decrement: Annotated[
        float,
        Setting(
            Between(0, 100, excluded=0),
            "The least fall, in percent of the opening price.",
            default=FCC_MIN_DECREMENT,
        ),
    ]
    checker: Annotated[str | CheckerFactory, Setting(CHECKERS, CHECKER_HELP, default="portfolio")]


class _Effort(TypedDict, total=False):
    """The limit on work, which the clock auction and VCG both take."""

    effort: Annotated[
        str | None,
        Setting(
            tuple(EFFORTS),
            "How hard to search, in counted steps, so that the result repeats. More effort "
            "leaves less undecided.  [default for a check: standard]",
        ),
    ]


class ClockSettings(MarketSettings, _ClockAndChecker, _Effort, total=False):
    """The settings of a clock auction that can be compared with VCG: one stage, in UHF."""

    timeout: Annotated[
        float | None,
        Setting("seconds", "Give up a check after so long. The result may then not repeat."),
    ]
    scoring: Annotated[
        str | Scoring,
        Setting(
            tuple(SCORINGS),
            "How the offers to different stations are weighed.",
            default="fcc",
        ),
    ]


class RunSettings(ClockSettings, total=False):
    """The settings of `auction run`."""

    budget: Annotated[Dollars | None, Setting("dollars", "Never pay more; cancel if need be.")]
    vhf: Annotated[
        bool, Setting("flag", "Take in VHF stations, and offer moves to VHF.", default=False)
    ]
    final_max_channel: Annotated[
        int | None,
        Setting("whole", "Run stages, each clearing less, until this is the highest channel."),
    ]
    final_clear_mhz: Annotated[int | None, Setting("whole", "The same, as MHz cleared.")]
    stage_channels: Annotated[
        Sequence[int] | str | None, Setting("channels", "Instead, each stage's highest channel.")
    ]
    revenues: Annotated[
        Sequence[Dollars] | Dollars | None,
        Setting("amounts", "What the cleared spectrum sells for in each stage, in dollars."),
    ]
    fixed_costs: Annotated[
        Dollars | None, Setting("dollars", "Revenue must also cover this.  [default: 1.96e9]")
    ]
    early_stopping: Annotated[
        bool,
        Setting("flag", "Abandon a stage once its revenue cannot cover its cost.", default=False),
    ]
    raise_clock: Annotated[
        bool,
        Setting(
            "flag", "Open so high that all UHF stations bid. Not strategy-proof.", default=False
        ),
    ]
    on_timeout: Annotated[
        str,
        Setting(
            ("freeze", "retry"),
            "Whether a station whose check is left undecided wins, or is asked about again.",
            default="freeze",
        ),
    ]
    bid_processing: Annotated[
        str,
        Setting(
            ("fcc", "first-to-finish"),
            "Take a round's bids in the FCC's order, or as their checks end.",
            default="fcc",
        ),
    ]
    minimise_moves: Annotated[
        bool, Setting("flag", "At the end, keep stations on their old channels.", default=False)
    ]
    withhold: Annotated[
        InputTable, Setting("file", "Stations that their owners keep from bidding.")
    ]
    owners: Annotated[InputTable, Setting("file", f"Who owns each station: {_header('owners')}.")]


class VcgSettings(MarketSettings, _Effort, total=False):
    """The settings of `auction vcg`."""

    time_limit: Annotated[
        float | None, Setting("seconds", "Stop VCG's search after so long.  [default: 600]")
    ]


class _Mechanism(TypedDict, total=False):
    """Which auction to run. A study's file says so, and elsewhere the command or function does."""

    mechanism: Annotated[str, Setting(("clock", "vcg"), "The auction to run.", default="clock")]


class Settings(_Mechanism, RunSettings, VcgSettings, total=False):
    """Every setting, as `setting_checks.checked_settings` gives them."""


def _declarations() -> dict[str, Setting]:
    """The `Setting` that annotates each field of `Settings`."""
    hints = get_type_hints(Settings, localns={"Constraints": Any}, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


DECLARED: Mapping[str, Setting] = _declarations()
FILE_SETTINGS = tuple(name for name, setting in DECLARED.items() if setting.kind == "file")
CLOCK_ONLY = tuple(
    name for name in RunSettings.__annotations__ if name not in VcgSettings.__annotations__
)


def targets_of(settings: Settings) -> list[int]:
    """The highest channel of each stage that the settings call for."""
    if settings["stage_channels"]:
        return list(cast(Sequence[int], settings["stage_channels"]))
    first = _target(settings["clear_mhz"], settings["max_channel"])
    if first is None:
        first = DEFAULT_MAX_CHANNEL
    last = _target(settings["final_clear_mhz"], settings["final_max_channel"])
    return stage_targets(first, last, len(revenues_of(settings)))


def fixed_costs_of(settings: Settings) -> int:
    return FIXED_COSTS if settings["fixed_costs"] is None else int(settings["fixed_costs"])


def _target(mhz: int | None, max_channel: int | None) -> int | None:
    """The max channel of a target that may be given in either way, or not at all."""
    return max_channel if mhz is None else channel_for(mhz)


def clock_of(settings: Settings) -> BaseClock:
    """The base clock that the settings call for, before it is raised."""
    return BaseClock(
        opening_price=exact(settings["opening_price"]),
        decrement=exact(settings["decrement"]) / 100,
        min_decrement=exact(settings["min_decrement"]) / 100,
    )


def has_fcc_exponents(settings: Mapping[str, Any]) -> bool:
    """Whether the settings leave the volumes as the FCC's formula has them."""
    exponents = (settings["interference_exponent"], settings["population_exponent"])
    return exponents == (FCC_EXPONENT, FCC_EXPONENT)


def with_later_defaults(recorded: Mapping[str, Any]) -> dict[str, Any]:
    """A run's recorded settings, with the defaults of those that its release did not have."""
    defaults = {name: setting.default for name, setting in DECLARED.items()}
    return {**defaults, **recorded}


def revenues_of(settings: Settings) -> Sequence[int]:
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
    for name in ("revenues", "stage_channels"):
        if recorded[name]:
            recorded[name] = list(recorded[name])
    recorded["max_channel"] = targets_of(settings)[0]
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
