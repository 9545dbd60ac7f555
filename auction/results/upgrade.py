"""Bringing a run of an earlier format up to date. Nothing else needs to know its format."""

from collections.abc import Sequence
from typing import Any, cast

from auction.results.areas import area_rows
from auction.results.columns import AnyTables, Row, StageRow, Tables, columns_of, with_every_column
from auction.results.evidence import Evidence
from auction.results.summary import RecordedSettings, Summary
from auction.results.timeouts import stage_timeout_payments, with_timeout_payments
from auction.rules.revenue import Account
from auction.settings.declared import DECLARED, Settings
from auction.settings.derived import fixed_costs_of


class _SettingsWithDefaults(dict[str, Any]):
    """A run's recorded settings. One that its release did not have reads as the default."""

    def __missing__(self, name: str) -> object:
        return DECLARED[name].default


def upgraded(summary: Summary, as_written: AnyTables) -> tuple[Summary, Tables]:
    """Give a run every table and column of the present format, and a value for every setting.

    A column that was added later gets its declared default, unless it can be worked out. Nothing
    that the run recorded changes, so it can be saved again in its own format.
    """
    if DECLARED.keys() - summary["settings"].keys():
        settings = cast(RecordedSettings, _SettingsWithDefaults(summary["settings"]))
        summary = {**summary, "settings": settings}
    tables = cast(Tables, {name: _complete(name, rows) for name, rows in as_written.items()})
    version = summary["format_version"]
    if version < 3:
        tables["stations"] = with_timeout_payments(tables, summary["settings"])
        tables["areas"] = area_rows(tables["stations"], None)
        for stage in tables["stages"]:
            account = Account.of(
                stage["revenue"], stage["cost"], fixed_costs_of(summary["settings"])
            )
            stage["fixed_costs"] = account.fixed_costs
            stage["to_cover"] = account.to_cover
            stage["shortfall"] = account.shortfall
    if version < 4:
        for stage in tables["stages"]:
            stage["timeout_payments"] = _timeout_payments_of(stage, tables, summary["settings"])
    return summary, tables


def _complete(table: str, rows: Sequence[Row]) -> Sequence[Row]:
    """The rows with every column. Those of an earlier version's pickle also lack their blanks."""
    columns = columns_of(table, rows).keys()
    if all(columns <= row.keys() for row in rows):
        return rows
    return with_every_column(table, rows)


def _timeout_payments_of(stage: StageRow, tables: Tables, settings: Settings) -> int | None:
    """A stage's payments on timeouts, or None if they are not known.

    They are not for a stage that failed under a budget, which lowers prices without a row in
    `paths.csv`.
    """
    if stage["result"] == "closed":
        return sum(row["timeout_payment"] for row in tables["stations"])
    steps = [row for row in tables["paths"] if row["stage"] <= stage["stage"]]
    prices = {row["facility_id"]: row["price"] for row in steps}
    dollars = stage_timeout_payments(tables, settings, stage["stage"], prices)
    failed_under_a_budget = settings["budget"] is not None and stage["result"] == "failed"
    return None if dollars and failed_under_a_budget else dollars


def may_understate_timeouts(summary: Summary) -> bool:
    """Whether a summary may count too few payments as resting on timeouts.

    Before format 3, a station's timeout was not counted if a later check proved that it did not
    fit. Only stages, VHF options and retries lead to such a later check.
    """
    settings = summary["settings"]
    asks_again = summary["stages"] > 1 or settings["vhf"] or settings["on_timeout"] == "retry"
    return summary["format_version"] < 3 and asks_again and summary["checks"]["timeout"] > 0


def evidence_in_tables(tables: Tables) -> Evidence:
    """What stands in for the evidence of format 1, which kept only its last impairing stations."""
    impairing = [row["facility_id"] for row in tables["stations"] if row["outcome"] == "impairing"]
    return Evidence(impairing=[impairing] * len(tables["stages"]), proofs=[])
