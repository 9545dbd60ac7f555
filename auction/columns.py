"""The columns of a run's tables, in order. Any cell may be blank."""

from collections.abc import Mapping
from typing import TypedDict, get_type_hints


class StationRow(TypedDict):
    facility_id: int
    call_sign: str
    home_band: str
    volume: int
    value: int
    outcome: str
    channel: int
    payment: int
    value_lost: int
    option: str
    status: str
    reason: str
    stage: int
    round: int
    base_price: float
    payment_low: int
    payment_high: int
    country: str
    home_channel: int
    latitude: float
    longitude: float
    timeout_payment: int


class RoundRow(TypedDict):
    stage: int
    round: int
    base_price: float
    bidding: int
    currently_infeasible: int
    provisional_winner: int
    pending_catch_up: int
    exited: int
    not_needed: int
    cost: int
    total_offers: int


class CheckRow(TypedDict):
    stage: int
    round: int
    facility_id: int
    band: str
    verdict: str
    method: str
    work: int


class StageRow(TypedDict):
    stage: int
    max_channel: int
    rounds: int
    winners: int
    cost: int
    revenue: int
    impairing: int
    impairing_proved: str
    result: str
    fixed_costs: int
    to_cover: int
    shortfall: int


class PathRow(TypedDict):
    facility_id: int
    stage: int
    round: int
    base_price: float
    status: str
    option: str
    price: int
    reason: str


class OwnerRow(TypedDict):
    owner: str
    stations: int
    withheld: int
    payoff: int
    truthful_payoff: int


COLUMNS: Mapping[str, Mapping[str, type]] = {
    "stations": get_type_hints(StationRow),
    "rounds": get_type_hints(RoundRow),
    "checks": get_type_hints(CheckRow),
    "stages": get_type_hints(StageRow),
    "paths": get_type_hints(PathRow),
    "owners": get_type_hints(OwnerRow),
}
