"""Each setting, declared once. Its flag, its keyword, its study key and its reference follow."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypedDict, get_type_hints

from auction.plugins.user_code import UserCode
from auction.rules.base_clock import (
    FCC_DECREMENT,
    FCC_HIGH_VHF_SHARE,
    FCC_LOW_VHF_SHARE,
    FCC_MIN_DECREMENT,
    FCC_OPENING_PRICE,
)
from auction.rules.bidders import TRUTHFUL, Bidder
from auction.rules.named_scoring import FCC_SCORING, SCORINGS
from auction.rules.reserves import NO_RESERVE
from auction.rules.revenue import CURVE, FCC_DEMAND_EXPONENT, FIXED_COSTS
from auction.rules.scoring import Scoring
from auction.rules.value_models import VALUE_MODELS
from auction.settings.kinds import (
    AMOUNTS,
    CHANNELS,
    COMMAND,
    DOLLARS,
    EXPONENT,
    FACTOR,
    FCC_RESULTS,
    OPTIONS,
    PER_PERSON,
    PLAN,
    POSITIVE,
    RESERVES,
    SECONDS,
    STATION_LIST,
    SWITCH,
    WHOLE,
    Kind,
    between,
    name_or_code,
    one_of,
    or_no_limit,
    table,
)
from repacker.checker import CHECKER_HELP, CHECKERS, EFFORTS, Checker
from repacker.files.layouts import LAYOUTS
from repacker.files.reading.in_memory import TableLike
from repacker.solver_command import COMMAND_HELP, SolverCommand

# A built-in name or `FILE.py:NAME`, or a class or function that makes the thing. Once it has been
# checked, a user's code is a `UserCode`.
NameOrCode = str | Callable[..., Any] | UserCode
InputTable = TableLike | None  # a path, or a table in memory
Dollars = float | str  # a whole number, in any form that a spreadsheet writes
DEFAULT_MARKET = "the default synthetic market"  # what a run calls its data if it is given none
DEFAULT_MAX_SUBSETS = 63  # of one owner, in `withhold`: those of six stations, minutes in a region
FCC_EXPONENT = 0.5  # of both factors of a volume

# The topics, which are the headings in `--help` and in the manual.
TARGET = "The target"
BIDDERS = "Bidders and their values"
PRICES = "Prices"
RESERVE = "Impairment and reserve prices"
STAGES = "Stages"
CHECKING = "Deciding who fits"
READING = "Reading the data"
OWN_CODE = "Your own code"
TOPICS = (TARGET, BIDDERS, PRICES, RESERVE, STAGES, CHECKING, READING, OWN_CODE)


class Setting(NamedTuple):
    """The declaration of one setting.

    Attributes:
        kind: What it may be.
        topic: The heading that it stands under.
        help: One sentence on what it does.
        default: What it is when it is not given.
        fallback: What applies while it is None and no other setting takes its place.
    """

    kind: Kind
    topic: str
    help: str
    default: object = None
    fallback: Any = None


# A run's summary lists the settings in the order of these classes' bases and fields.
class MarketSettings(TypedDict, total=False):
    """The settings that say who bids, with what values and for which target."""

    max_channel: Annotated[
        int | None, Setting(WHOLE, TARGET, "The highest channel left to TV.", fallback=29)
    ]
    clear_mhz: Annotated[
        int | None,
        Setting(WHOLE, TARGET, "The target as MHz taken from TV, on the FCC's band plan."),
    ]
    seed: Annotated[
        int, Setting(WHOLE, BIDDERS, "Draws the values, breaks ties and steers the search.", 1)
    ]
    layout: Annotated[
        str | None,
        Setting(
            one_of(LAYOUTS), READING, "The interference file's layout, if detection gets it wrong."
        ),
    ]
    stations: Annotated[
        InputTable,
        Setting(table("stations"), READING, "A station table to use instead of the data's."),
    ]
    values: Annotated[InputTable, Setting(table("values"), BIDDERS, "Your own values, in dollars.")]
    value_model: Annotated[
        NameOrCode | None,
        Setting(
            name_or_code(VALUE_MODELS),
            BIDDERS,
            "The model that draws the values.",
            fallback="lognormal",
        ),
    ]
    bids: Annotated[
        InputTable,
        Setting(
            FCC_RESULTS, BIDDERS, "The FCC's auction records; the real bidders then take part."
        ),
    ]
    cash_flows: Annotated[
        InputTable,
        Setting(table("cash_flows"), BIDDERS, "The cash-flow model's means, MeanCF in $ millions."),
    ]
    volumes: Annotated[
        InputTable, Setting(table("volumes"), PRICES, "Volumes to use instead of the data's.")
    ]
    start_from: Annotated[
        InputTable,
        Setting(PLAN, READING, "A plan or run folder that gives the starting channels."),
    ]
    opening_price: Annotated[
        float,
        Setting(
            POSITIVE, PRICES, "The first offer, in dollars per unit of volume.", FCC_OPENING_PRICE
        ),
    ]
    interference_exponent: Annotated[
        float,
        Setting(EXPONENT, PRICES, "The interference count's exponent in a volume.", FCC_EXPONENT),
    ]
    population_exponent: Annotated[
        float, Setting(EXPONENT, PRICES, "The population's exponent in a volume.", FCC_EXPONENT)
    ]
    participation: Annotated[
        float,
        Setting(between(0, 1), BIDDERS, "Each eligible station's chance of considering a bid.", 1),
    ]
    value_scale: Annotated[float, Setting(POSITIVE, BIDDERS, "Multiplies every value.", 1)]
    impairment_cost: Annotated[
        float,
        Setting(PER_PERSON, RESERVE, "What an impairing station costs for each person served.", 0),
    ]
    options: Annotated[
        Mapping[str, Any] | None,
        Setting(OPTIONS, OWN_CODE, "A value for a parameter of your code; it may be repeated."),
    ]


class _ClockAndChecker(TypedDict, total=False):
    """The kind of clock, and what checks whether a station fits."""

    clock: Annotated[
        str, Setting(one_of(["rounds", "continuous"]), PRICES, "How prices fall.", "rounds")
    ]
    decrement: Annotated[
        float,
        Setting(
            between(0, 100, excluded=100),
            PRICES,
            "The price cut in each round, in percent of the base price.",
            FCC_DECREMENT,
        ),
    ]
    min_decrement: Annotated[
        float,
        Setting(
            between(0, 100, excluded=0),
            PRICES,
            "The smallest price cut, in percent of the opening price.",
            FCC_MIN_DECREMENT,
        ),
    ]
    checker: Annotated[
        NameOrCode | Checker,
        Setting(name_or_code(CHECKERS), CHECKING, CHECKER_HELP, "portfolio"),
    ]


class _Effort(TypedDict, total=False):
    """The limit on work, which the clock auction and VCG both take."""

    effort: Annotated[
        str | None,
        Setting(
            one_of(EFFORTS),
            CHECKING,
            "How hard to search, in counted work so that the result repeats. Checks default to "
            "standard. Draft is fastest, but leaves most payments unproved.",
        ),
    ]


class ClockSettings(MarketSettings, _ClockAndChecker, _Effort, total=False):
    """The settings of a clock auction that can be compared with VCG: one stage, in UHF."""

    timeout: Annotated[
        float | None,
        Setting(
            SECONDS, CHECKING, "Time limit for each check; with it, the result may not repeat."
        ),
    ]
    scoring: Annotated[
        NameOrCode | Scoring,
        Setting(name_or_code(SCORINGS), PRICES, "How bids are ranked.", FCC_SCORING),
    ]
    bidder: Annotated[
        NameOrCode | Bidder | None,
        Setting(name_or_code([TRUTHFUL]), BIDDERS, "How every station bids.", fallback=TRUTHFUL),
    ]
    checker_command: Annotated[
        str | Sequence[str] | SolverCommand | None, Setting(COMMAND, CHECKING, COMMAND_HELP)
    ]


class RunSettings(ClockSettings, total=False):
    """The settings of `auction run`."""

    budget: Annotated[
        Dollars | None,
        Setting(DOLLARS, TARGET, "The most to pay in total; cancels the auction if necessary."),
    ]
    vhf: Annotated[
        bool, Setting(SWITCH, TARGET, "Include VHF stations, and offer moves to VHF.", False)
    ]
    low_vhf_share: Annotated[
        float,
        Setting(
            between(0, 1),
            PRICES,
            "The first offer to move from UHF to low VHF, as a share of the opening price.",
            FCC_LOW_VHF_SHARE,
        ),
    ]
    high_vhf_share: Annotated[
        float,
        Setting(
            between(0, 1, excluded=1),
            PRICES,
            "The same for high VHF, and at most that share.",
            FCC_HIGH_VHF_SHARE,
        ),
    ]
    final_max_channel: Annotated[
        int | None,
        Setting(WHOLE, STAGES, "Run stages along the FCC's band plan, up to this channel."),
    ]
    final_clear_mhz: Annotated[
        int | None, Setting(WHOLE, STAGES, "The last target as MHz taken from TV.")
    ]
    stage_channels: Annotated[
        Sequence[int] | str | None,
        Setting(CHANNELS, STAGES, "Each stage's highest channel, in place of the other targets."),
    ]
    revenues: Annotated[
        Sequence[Dollars] | Dollars | None,
        Setting(AMOUNTS, STAGES, "What the cleared spectrum sells for in each stage, in dollars."),
    ]
    spectrum_value: Annotated[
        Dollars | None,
        Setting(DOLLARS, STAGES, "What seven blocks sell for; the stages then find the target."),
    ]
    demand_exponent: Annotated[
        float,
        Setting(EXPONENT, STAGES, "How that revenue grows with the blocks.", FCC_DEMAND_EXPONENT),
    ]
    revenue_model: Annotated[
        NameOrCode | object,
        Setting(name_or_code([CURVE]), STAGES, "The model of each stage's revenue.", CURVE),
    ]
    fixed_costs: Annotated[
        Dollars | None,
        Setting(
            DOLLARS, STAGES, "What a revenue must cover besides payments.", fallback=FIXED_COSTS
        ),
    ]
    early_stopping: Annotated[
        bool, Setting(SWITCH, STAGES, "Abandon a stage once its revenue cannot cover it.", False)
    ]
    reserve_price: Annotated[
        float | None,
        Setting(or_no_limit(PER_PERSON), RESERVE, "The most to pay for each person served."),
    ]
    reserve_prices: Annotated[
        InputTable, Setting(RESERVES, RESERVE, "The most to pay, by station or by area.")
    ]
    yardstick: Annotated[
        float | None,
        Setting(
            or_no_limit(FACTOR),
            RESERVE,
            "The most to pay per unit of volume, as a multiple of the winners' median.",
        ),
    ]
    reserve: Annotated[
        NameOrCode | object,
        Setting(name_or_code([NO_RESERVE]), RESERVE, "A reserve of your own.", NO_RESERVE),
    ]
    raise_clock: Annotated[
        bool,
        Setting(
            SWITCH, PRICES, "Open so high that all UHF stations bid; not strategy-proof.", False
        ),
    ]
    on_timeout: Annotated[
        str,
        Setting(
            one_of(["freeze", "retry"]),
            CHECKING,
            "Whether a station whose check runs out wins, or is asked again.",
            "freeze",
        ),
    ]
    bid_processing: Annotated[
        str,
        Setting(
            one_of(["fcc", "first-to-finish"]), CHECKING, "The order of a round's bids.", "fcc"
        ),
    ]
    minimise_moves: Annotated[
        bool, Setting(SWITCH, CHECKING, "At the end, keep stations on their old channels.", False)
    ]
    withhold: Annotated[
        InputTable, Setting(STATION_LIST, BIDDERS, "Stations that their owners keep from bidding.")
    ]
    owners: Annotated[InputTable, Setting(table("owners"), BIDDERS, "Who owns each station.")]


class VcgSettings(MarketSettings, _Effort, total=False):
    """The settings of `auction vcg`."""

    time_limit: Annotated[
        float | None, Setting(SECONDS, CHECKING, "Time limit for VCG's search.", fallback=600)
    ]


class _Mechanism(TypedDict, total=False):
    """Which auction to run. A study's file says so, and elsewhere the command or function does."""

    mechanism: Annotated[
        str, Setting(one_of(["clock", "vcg"]), PRICES, "The auction to run.", "clock")
    ]


class Settings(_Mechanism, RunSettings, VcgSettings, total=False):
    """Every setting, as `checked_settings` gives them."""


def _declarations() -> dict[str, Setting]:
    """The `Setting` that annotates each field of `Settings`."""
    hints = get_type_hints(Settings, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


DECLARED: Mapping[str, Setting] = _declarations()
FILE_SETTINGS = tuple(name for name, setting in DECLARED.items() if setting.kind.from_text is Path)
CLOCK_ONLY = tuple(
    name for name in RunSettings.__annotations__ if name not in VcgSettings.__annotations__
)


# `--option` gives the options one at a time, and a setting's name keeps the spelling it first had.
_IRREGULAR_FLAGS = {"options": "--option", "minimise_moves": "--minimize-moves"}


def flag_of(name: str) -> str:
    """A setting's flag, such as `--max-channel` for `max_channel`."""
    return _IRREGULAR_FLAGS.get(name) or "--" + name.replace("_", "-")
