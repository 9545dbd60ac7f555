"""The rows of a run's tables. Each field is a column, in order, and None is a blank cell."""

from collections.abc import Mapping, Sequence
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    NotRequired,
    TypedDict,
    get_args,
    get_origin,
    get_type_hints,
)

from msgspec import Meta

from repacker.bands import BandLabel
from repacker.support.limits import MAX_CHANNEL, MAX_WHOLE

FORMAT_VERSION = 4  # of run and study folders

Whole = Annotated[int, Meta(ge=0, le=MAX_WHOLE)]
Signed = Annotated[int, Meta(ge=-MAX_WHOLE, le=MAX_WHOLE)]
Pair = Annotated[list[Whole], Meta(min_length=2, max_length=2)]
Degrees = Annotated[float, Meta(ge=-360, le=360)]
PathStatus = Literal[
    "bidding",
    "currently_infeasible",
    "provisional_winner",
    "pending_catch_up",
    "exited",
    "not_needed",
]
StationStatus = Literal[PathStatus, "did_not_bid"]
StationOutcome = Literal["winner", "repacked", "impairing", "unchanged"]  # the last if canceled
VerdictLabel = Literal["feasible", "infeasible", "timeout"]
# A stage is "continued" where it has no revenue to meet, and another stage follows.
Ending = Literal["closed", "failed", "abandoned", "continued"]


class Added(NamedTuple):
    """Marks a column or a table that came with a later format. An older folder gets the default."""

    format: int
    default: object = None


class StationRow(TypedDict):
    """A row of `stations.csv`: one station, and how the auction ended for it."""

    facility_id: Whole
    call_sign: str | None
    home_band: BandLabel
    volume: Whole | None
    value: Whole | None  # None for a station that may not bid
    outcome: StationOutcome
    channel: Whole | None
    payment: Whole
    value_lost: Whole
    option: BandLabel
    status: StationStatus  # this and the next four are those of its last change
    reason: str
    stage: Whole | None
    round: Whole | None
    base_price: float | None
    payment_low: Whole | None  # this and the next are VCG's proved interval for the price
    payment_high: Whole | None
    country: str | None
    home_channel: Whole
    latitude: Degrees | None
    longitude: Degrees | None
    timeout_payment: Annotated[Whole, Added(3, 0)]  # the payment if it rests on a timeout, or 0
    area: Annotated[str | None, Added(3)]  # its Designated Market Area
    city: Annotated[str | None, Added(3)]
    state: Annotated[str | None, Added(3)]
    population: Annotated[Whole | None, Added(3)]
    owner: Annotated[str | None, Added(3)]
    frozen_by: Annotated[Whole | None, Added(4)]  # the last rival to take a channel before that
    value_low: NotRequired[Whole | None]  # this and the next are what the real bids allow
    value_high: NotRequired[Whole | None]


class RealColumns(TypedDict, total=False):
    """The columns of `areas.csv` that only a run with the real bidders has."""

    real_winners: Whole | None  # this and the next are the real auction's, in the whole area
    real_payments: Whole | None
    real_winners_in_market: Annotated[Whole | None, Added(4)]  # the same for the market's stations
    real_payments_in_market: Annotated[Whole | None, Added(4)]


class AreaSums(TypedDict):
    """The sums over one area's stations."""

    area: str | None  # None for the stations that have none
    stations: Whole
    bidders: Whole
    winners: Whole
    payments: Whole
    value_lost: Whole
    timeout_payments: Whole


class AreaLedger(TypedDict):
    """An area's impairment, and who stays on the air. An older folder may not know them."""

    impairing: Annotated[Whole | None, Added(4)]
    impaired_population: Annotated[Whole | None, Added(4)]
    impairment_cost: Annotated[Whole, Added(4, 0)]
    full_cost: Annotated[Whole, Added(4, 0)]  # its payments, and the cost of its impairment
    on_air: Annotated[Whole, Added(4, 0)]  # its stations, but for the winners who go off the air


class AreaRow(AreaSums, RealColumns, AreaLedger):
    """A row of `areas.csv`."""


class StageAreaSums(TypedDict):
    """One area's provisional winners when a stage ended, whether or not they were then paid."""

    stage: Whole
    area: str | None
    winners: Whole
    payments: Whole
    timeout_payments: Whole


class StageAreaRow(StageAreaSums, AreaLedger):
    """A row of `stage_areas.csv`."""


class RoundRow(TypedDict):
    """A row of `rounds.csv`: the clock, and how many stations had each status after a round."""

    stage: Whole
    round: Whole
    base_price: float
    bidding: Whole
    currently_infeasible: Whole
    provisional_winner: Whole
    pending_catch_up: Whole
    exited: Whole
    not_needed: Whole
    cost: Whole  # the payments frozen so far
    total_offers: Whole  # those, and the prices of the stations still active


class CheckRow(TypedDict):
    """A row of `checks.csv`: one feasibility check that a free channel did not settle."""

    stage: Whole
    round: Whole
    facility_id: Whole
    band: BandLabel
    verdict: VerdictLabel
    method: str | None
    work: Signed | float | None  # a user's checker may count its work in any way


class StageEnding(TypedDict):
    """One stage's target, its cost and whether it closed the auction."""

    stage: Whole
    max_channel: Annotated[int, Meta(ge=1, le=MAX_CHANNEL)]
    rounds: Whole
    winners: Whole
    cost: Whole
    revenue: Whole | None
    impairing: Whole
    impairing_proved: Literal["proved", "best found"]
    result: Ending
    fixed_costs: Annotated[Whole | None, Added(3)]  # this and the next two go with a revenue
    to_cover: Annotated[Whole | None, Added(3)]
    shortfall: Annotated[Whole | None, Added(3)]


class StageRow(StageEnding):
    """A row of `stages.csv`: how a stage ended, and the rest of its ledger."""

    timeout_payments: Annotated[Whole | None, Added(4)]  # the part of its cost on timeouts
    blocks: Annotated[Whole, Added(4, 0)]
    impairment_cost: Annotated[Whole, Added(4, 0)]
    net_revenue: Annotated[Signed | None, Added(4)]  # the revenue, less what it must cover
    impaired_population: Annotated[Whole | None, Added(4)]
    full_cost: Annotated[Whole, Added(4, 0)]
    declined: Annotated[Whole, Added(4, 0)]  # the impairing stations that declined a reserve
    timeout_impairing: Annotated[Whole, Added(4, 0)]  # those of them that had a timeout before
    break_even_value: Annotated[Whole | None, Added(4)]  # the spectrum value at which it closes


class PathRow(TypedDict):
    """A row of `paths.csv`: one change in a station's status or option."""

    facility_id: Whole
    stage: Whole
    round: Whole
    base_price: float
    status: PathStatus
    option: BandLabel
    price: Whole
    reason: str


class OwnerRow(TypedDict):
    """A row of `owners.csv`: one owner's payoff, with withholding and without."""

    owner: str
    stations: Whole
    withheld: Whole  # how many of its stations it kept out
    payoff: Signed  # payments less the value given up
    truthful_payoff: Signed


class History(TypedDict):
    """The tables that tell what happened to each station."""

    stations: list[StationRow]
    checks: list[CheckRow]
    paths: list[PathRow]


class Tables(History):
    """A run's rows, by the name of their table."""

    rounds: list[RoundRow]
    stages: list[StageRow]
    areas: Annotated[list[AreaRow], Added(3)]
    stage_areas: Annotated[list[StageAreaRow], Added(4)]
    owners: NotRequired[list[OwnerRow]]  # only a run with withholding has it


Row = Mapping[str, Any]  # a row of any table, for code that treats them all alike
AnyTables = Mapping[str, Any]


class Field(NamedTuple):
    """What the classes above declare of a column, or of a table.

    Attributes:
        holds: A column's `int`, `float` or `str`, or the class of a table's rows.
        added: The format that it came with, and what an older folder gets.
        is_optional: Whether a run may lack it.
    """

    holds: Any
    added: Added
    is_optional: bool


def _fields(declaration: Any) -> dict[str, Field]:
    annotations = get_type_hints(declaration, include_extras=True)
    fields = {}
    for name, hint in get_type_hints(declaration).items():
        marks = getattr(annotations[name], "__metadata__", ())
        added = next((mark for mark in marks if isinstance(mark, Added)), Added(1))
        while get_origin(hint) not in (None, Literal):  # to the X of `list[X]` or `X | None`
            hint = get_args(hint)[0]
        holds = str if get_origin(hint) is Literal else hint
        fields[name] = Field(holds, added, name in declaration.__optional_keys__)
    return fields


TABLES: Mapping[str, Field] = _fields(Tables)
COLUMNS = {table: _fields(declared.holds) for table, declared in TABLES.items()}


def columns_of(table: str, rows: Sequence[Row]) -> dict[str, Field]:
    """The columns that a table with these rows has. The optional ones come all together or not."""
    optional = {name for name, column in COLUMNS[table].items() if column.is_optional}
    if optional and any(not optional.isdisjoint(row) for row in rows):
        return dict(COLUMNS[table])
    return {name: column for name, column in COLUMNS[table].items() if name not in optional}


def with_every_column(table: str, rows: Sequence[Row]) -> list[Any]:
    """The rows with exactly the table's columns. One that they lack gets its default."""
    defaults = {name: column.added.default for name, column in columns_of(table, rows).items()}
    return [{name: row.get(name, default) for name, default in defaults.items()} for row in rows]
