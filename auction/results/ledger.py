"""Both sides of each stage's ledger, in all and by area, worked out from a run's tables."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from auction.results.areas import OFF_AIR, area_ledger, by_area
from auction.results.columns import History, StageAreaRow, StageEnding, StageRow, StationRow
from auction.results.summary import LedgerTotals
from auction.results.timeouts import (
    declined_reserve,
    timeouts_behind_declines,
    timeouts_behind_prices,
)
from auction.rules.band_plan import blocks_freed, top_channel
from auction.rules.impairment import Impaired
from auction.rules.revenue import curve_share
from auction.settings.declared import Settings
from auction.settings.derived import fixed_costs_of
from repacker.support.limits import MAX_WHOLE


class _Winner(NamedTuple):
    """A stage's provisional winner."""

    price: int
    option: str


class StageLedger:
    """One stage as it ended, whether or not it closed the auction.

    Args:
        tables: The whole run's.
        settings: The run's.
        ending: How the stage ended.
        impairing: Its impairing stations, or None if the run does not list them.
        prices: Any prices that `paths.csv` does not show, as a budget lowers them without a row.
    """

    def __init__(
        self,
        tables: History,
        settings: Settings,
        ending: StageEnding,
        impairing: Collection[int] | None,
        prices: Mapping[int, int],
    ) -> None:
        self._settings = settings
        self._ending = ending
        self._impairing = None if impairing is None else set(impairing)
        self._so_far = History(
            stations=tables["stations"],
            checks=[row for row in tables["checks"] if row["stage"] <= ending["stage"]],
            paths=[row for row in tables["paths"] if row["stage"] <= ending["stage"]],
        )
        self._winners = self._winners_at(prices)
        on_timeouts = timeouts_behind_prices(self._so_far, settings)
        self._on_timeouts = {station: self._winners[station].price for station in on_timeouts}

    @property
    def adds_up(self) -> bool:
        """Whether the winners' prices are all known."""
        return sum(winner.price for winner in self._winners.values()) == self._ending["cost"]

    def row(self) -> StageRow:
        """The stage's row of `stages.csv`."""
        ending = self._ending
        stations = self._so_far["stations"]
        us_channels = [row["home_channel"] for row in stations if row["country"] == "US"]
        top = top_channel(us_channels, bool(self._settings["start_from"]))
        blocks = blocks_freed(ending["max_channel"], top)
        populations = [row["population"] for row in self._impairing_among(stations)]
        impaired = Impaired.of(populations, self._settings["impairment_cost"])
        full_cost = ending["cost"] + impaired.cost
        net_revenue = None
        if ending["revenue"] is not None:
            net_revenue = ending["revenue"] - (ending["to_cover"] or 0)
        on_timeouts = sum(self._on_timeouts.values())
        declined = declined_reserve(self._so_far["paths"]).intersection(self._impairing or ())
        after_timeouts = declined & timeouts_behind_declines(self._so_far, self._settings).keys()
        return {
            **ending,
            "timeout_payments": on_timeouts if self.adds_up or not on_timeouts else None,
            "blocks": blocks,
            "impairment_cost": impaired.cost,
            "net_revenue": net_revenue,
            "impaired_population": None if self._impairing is None else impaired.population,
            "full_cost": full_cost,
            "declined": len(declined),
            "timeout_impairing": len(after_timeouts),
            "break_even_value": self._break_even_value(blocks, full_cost),
        }

    def area_rows(self) -> list[StageAreaRow]:
        """The stage's rows of `stage_areas.csv`, the most expensive area first."""
        if not self.adds_up:
            return []
        areas = by_area(self._so_far["stations"])
        rows = [self._area_row(area, stations) for area, stations in areas.items()]
        return sorted(rows, key=lambda row: (-row["payments"], row["area"] or ""))

    def _winners_at(self, prices: Mapping[int, int]) -> dict[int, _Winner]:
        winners = {}
        if self._ending["result"] == "closed":  # as is VCG's one stage, which has no paths
            for row in self._so_far["stations"]:
                if row["outcome"] == "winner":
                    winners[row["facility_id"]] = _Winner(row["payment"], row["option"])
        last_steps = {step["facility_id"]: step for step in self._so_far["paths"]}
        for station, step in last_steps.items():
            if step["status"] == "provisional_winner" and station not in winners:
                winners[station] = _Winner(prices.get(station, step["price"]), step["option"])
        return winners

    def _impairing_among(self, stations: Collection[StationRow]) -> list[StationRow]:
        impairing = self._impairing or ()
        return [row for row in stations if row["facility_id"] in impairing]

    def _area_row(self, area: str, stations: Collection[StationRow]) -> StageAreaRow:
        ids = [row["facility_id"] for row in stations]
        winners = [self._winners[station] for station in ids if station in self._winners]
        payments = sum(winner.price for winner in winners)
        on_air = len(stations) - sum(winner.option == OFF_AIR for winner in winners)
        impairing = self._impairing_among(stations)
        ledger = area_ledger(payments, impairing, on_air, self._settings["impairment_cost"])
        if self._impairing is None:
            ledger["impairing"] = None
            ledger["impaired_population"] = None
        return {
            "stage": self._ending["stage"],
            "area": area or None,
            "winners": len(winners),
            "payments": payments,
            "timeout_payments": sum(self._on_timeouts.get(station, 0) for station in ids),
            **ledger,
        }

    def _break_even_value(self, blocks: int, full_cost: int) -> int | None:
        """The spectrum value at which the curve's revenue would just cover the stage.

        There is none without a block to sell, and an abandoned stage's cost is not known.
        """
        if not blocks or self._ending["result"] == "abandoned":
            return None
        share = curve_share(blocks, self._settings["demand_exponent"])
        value = math.ceil((full_cost + fixed_costs_of(self._settings)) / share)
        return value if value <= MAX_WHOLE else None


def ledger_totals(last_stage: StageRow) -> LedgerTotals:
    """A run's ledger, which is that of the stage that closed it. A canceled run's is empty."""
    if last_stage["result"] != "closed":
        net_revenue = None if last_stage["revenue"] is None else 0
        return LedgerTotals(
            impaired_population=0,
            impairment_cost=0,
            full_cost=0,
            net_revenue=net_revenue,
            blocks=0,
            declined=0,
            timeout_impairing=0,
        )
    return LedgerTotals(
        impaired_population=last_stage["impaired_population"],
        impairment_cost=last_stage["impairment_cost"],
        full_cost=last_stage["full_cost"],
        net_revenue=last_stage["net_revenue"],
        blocks=last_stage["blocks"],
        declined=last_stage["declined"],
        timeout_impairing=last_stage["timeout_impairing"],
    )
