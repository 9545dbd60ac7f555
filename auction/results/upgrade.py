"""The columns and evidence that later formats added, worked out for a folder that lacks them."""

from collections.abc import Mapping
from typing import Any

from auction.results.areas import area_rows
from auction.results.columns import Row, Tables
from auction.results.timeouts import stage_timeout_payments, timeouts_behind_prices
from auction.rules.revenue import FIXED_COSTS, Account

_ADDED_IN_FORMAT = {
    3: ("timeout_payment", "fixed_costs", "to_cover", "shortfall"),
    4: ("timeout_payments",),
}
ADDED_WITH_AREAS = ("area", "city", "state", "population", "owner")


def later_columns(version: int) -> list[str]:
    """The columns that a run in this format lacks."""
    return [name for added, names in _ADDED_IN_FORMAT.items() if version < added for name in names]


def with_later_columns(tables: Tables, summary: Mapping[str, Any]) -> Tables:
    """Work out the columns that the formats after a run's own have added."""
    if summary["format_version"] < 3:
        tables = _with_format_3_columns(tables, summary["settings"])
    if summary["format_version"] < 4:
        tables = _with_format_4_columns(tables, summary["settings"])
    return tables


def _with_format_3_columns(tables: Tables, settings: Mapping[str, Any]) -> Tables:
    """Add format 3's columns to the tables of a run in format 1 or 2, whose cells all stay."""
    return {
        **tables,
        "stations": _stations_with_timeout_payments(tables, settings),
        "stages": _stages_with_accounts(tables, settings),
    }


def _with_format_4_columns(tables: Tables, settings: Mapping[str, Any]) -> Tables:
    """Add each stage's payments on timeouts to the tables of a run in an earlier format."""
    stages = [
        {**row, "timeout_payments": _timeout_payments_of(row, tables, settings)}
        for row in tables["stages"]
    ]
    return {**tables, "stages": stages}


def _timeout_payments_of(stage: Row, tables: Tables, settings: Mapping[str, Any]) -> int | None:
    """A stage's payments on timeouts, or None if the tables do not have its last prices."""
    if stage["result"] == "closed":
        return sum(row["timeout_payment"] or 0 for row in tables["stations"])
    steps = [row for row in tables["paths"] if row["stage"] <= stage["stage"]]
    prices = {row["facility_id"]: row["price"] for row in steps}
    dollars = stage_timeout_payments(tables, settings, stage["stage"], prices)
    fell_under_a_budget = settings.get("budget") is not None and stage["result"] == "failed"
    return None if dollars and fell_under_a_budget else dollars


def with_blank_areas(tables: Tables) -> Tables:
    """Add the areas to the tables of a run that recorded none: all its stations share one row."""
    blanks = dict.fromkeys(ADDED_WITH_AREAS)
    stations = [{**row, **blanks} for row in tables["stations"]]
    return {**tables, "stations": stations, "areas": area_rows(stations, None)}


def _stations_with_timeout_payments(tables: Tables, settings: Mapping[str, Any]) -> list[Row]:
    """The stations' rows, each with its payment again if that rests on a timeout."""
    on_timeouts = timeouts_behind_prices(tables, settings)
    rows: list[Row] = []
    for row in tables["stations"]:
        dollars = row["payment"] if row["facility_id"] in on_timeouts else 0
        rows.append({**row, "timeout_payment": dollars})
    return rows


def _stages_with_accounts(tables: Tables, settings: Mapping[str, Any]) -> list[Row]:
    """The stages' rows, each with the sums behind the final stage rule."""
    fixed_costs = settings.get("fixed_costs")
    if fixed_costs is None:
        fixed_costs = FIXED_COSTS
    rows: list[Row] = []
    for row in tables["stages"]:
        account = Account.of(row["revenue"], row["cost"], fixed_costs)
        rows.append({**row, **account._asdict()})
    return rows
