"""The columns of a run's tables, in order. Any cell may be blank."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, get_type_hints

FORMAT_VERSION = 4

Row = Mapping[str, Any]  # a row of any table: its cells by column
Tables = Mapping[str, Sequence[Row]]  # a run's rows, by the name of their table


class StationRow(TypedDict):
    """A row of `stations.csv`: one station, and how the auction ended for it."""

    facility_id: int
    call_sign: str
    home_band: str
    volume: int
    value: int
    outcome: str  # winner, repacked or impairing; unchanged if the auction was cancelled
    channel: int
    payment: int
    value_lost: int
    option: str
    status: str  # this and the next four are those of its last change
    reason: str
    stage: int
    round: int
    base_price: float
    payment_low: int  # this and the next are VCG's proved interval for the price
    payment_high: int
    country: str
    home_channel: int
    latitude: float
    longitude: float
    timeout_payment: int  # the payment if it rests on a timeout, and otherwise 0
    area: str  # its Designated Market Area
    city: str
    state: str
    population: int
    owner: str


class AreaRow(TypedDict):
    """A row of `areas.csv`: the sums over one area's stations."""

    area: str  # blank for the stations that have none
    stations: int
    bidders: int
    winners: int
    payments: int
    value_lost: int
    timeout_payments: int
    real_winners: int  # this and the next are the real auction's
    real_payments: int
    real_winners_in_market: int  # this and the next count only the stations that the market has
    real_payments_in_market: int


class RoundRow(TypedDict):
    """A row of `rounds.csv`: the clock, and how many stations had each status after a round."""

    stage: int
    round: int
    base_price: float
    bidding: int
    currently_infeasible: int
    provisional_winner: int
    pending_catch_up: int
    exited: int
    not_needed: int
    cost: int  # the payments frozen so far
    total_offers: int  # those, and the prices of the stations still active


class CheckRow(TypedDict):
    """A row of `checks.csv`: one feasibility check that a free channel did not settle."""

    stage: int
    round: int
    facility_id: int
    band: str
    verdict: str
    method: str
    work: int


class StageRow(TypedDict):
    """A row of `stages.csv`: one stage's target, its cost and whether it closed the auction."""

    stage: int
    max_channel: int
    rounds: int
    winners: int
    cost: int
    revenue: int
    impairing: int
    impairing_proved: str
    result: str  # closed, failed or abandoned; continued where no revenue is given
    fixed_costs: int
    to_cover: int
    shortfall: int
    timeout_payments: int  # the part of its cost that rests on timeouts


class PathRow(TypedDict):
    """A row of `paths.csv`: one change in a station's status or option."""

    facility_id: int
    stage: int
    round: int
    base_price: float
    status: str
    option: str
    price: int
    reason: str


class OwnerRow(TypedDict):
    """A row of `owners.csv`: one owner's payoff, with withholding and without."""

    owner: str
    stations: int
    withheld: int  # how many of its stations it kept out
    payoff: int  # payments less the value given up
    truthful_payoff: int


# For each table, the type of each column.
COLUMNS: Mapping[str, Mapping[str, type]] = {
    "stations": get_type_hints(StationRow),
    "rounds": get_type_hints(RoundRow),
    "checks": get_type_hints(CheckRow),
    "stages": get_type_hints(StageRow),
    "paths": get_type_hints(PathRow),
    "owners": get_type_hints(OwnerRow),
    "areas": get_type_hints(AreaRow),
}
# Only a run with the real bidders has these, and it has the last two only from format 4 on.
IN_MARKET_COLUMNS = ("real_winners_in_market", "real_payments_in_market")
REAL_COLUMNS = ("real_winners", "real_payments", *IN_MARKET_COLUMNS)


def columns_of(table: str, rows: Sequence[Row]) -> dict[str, type]:
    """The type of each column that a table with these rows has."""
    columns = dict(COLUMNS[table])
    for name in REAL_COLUMNS:
        if name in columns and not any(name in row for row in rows):
            del columns[name]
    return columns
