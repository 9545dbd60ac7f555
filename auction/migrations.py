"""The columns that later formats added, worked out for a run folder that lacks them."""

from collections.abc import Mapping
from typing import Any

from auction.band_plan import FIXED_COSTS, Stage
from auction.timeouts import Tables, timeouts_behind_prices

ADDED_IN_FORMAT_3 = ("timeout_payment", "fixed_costs", "to_cover", "shortfall")


def with_format_3_columns(tables: Tables, settings: Mapping[str, Any]) -> Tables:
    """The tables of a run in format 1 or 2, whose own cells stay as they are."""
    on_timeouts = timeouts_behind_prices(tables, settings)
    stations = []
    for row in tables["stations"]:
        dollars = row["payment"] if row["facility_id"] in on_timeouts else 0
        stations.append({**row, "timeout_payment": dollars})
    fixed_costs = settings.get("fixed_costs")
    if fixed_costs is None:
        fixed_costs = FIXED_COSTS
    stages = []
    for row in tables["stages"]:
        stage = Stage(row["max_channel"], row["revenue"], fixed_costs)
        stages.append({**row, **stage.account(row["cost"])._asdict()})
    return {**tables, "stations": stations, "stages": stages}
