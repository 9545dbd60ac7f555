"""Bringing a run of an earlier format up to date. Nothing else needs to know its format."""

from collections.abc import Sequence
from typing import Any, cast

from auction.results.areas import area_rows
from auction.results.columns import (
    AnyTables,
    AreaLedger,
    AreaRow,
    Row,
    Tables,
    columns_of,
    with_every_column,
)
from auction.results.evidence import Evidence, OwnEvidence
from auction.results.ledger import StageLedger
from auction.results.summary import RecordedSettings, Summary
from auction.results.timeouts import with_timeout_payments
from auction.rules.revenue import Account
from auction.settings.declared import DECLARED, Settings
from auction.settings.derived import fixed_costs_of


class _SettingsWithDefaults(dict[str, Any]):
    """A run's recorded settings. One that its release did not have reads as the default."""

    def __missing__(self, name: str) -> object:
        return DECLARED[name].default


def upgraded(
    summary: Summary, as_written: AnyTables, evidence: OwnEvidence | None
) -> tuple[Summary, Tables]:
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
        tables["areas"] = area_rows(tables["stations"], None, impairment_price=0)
        for stage in tables["stages"]:
            account = Account.of(
                stage["revenue"], stage["cost"], fixed_costs_of(summary["settings"])
            )
            stage["fixed_costs"] = account.fixed_costs
            stage["to_cover"] = account.to_cover
            stage["shortfall"] = account.shortfall
    if version < 4:
        _add_ledger(tables, summary["settings"], evidence)
    return summary, tables


def _complete(table: str, rows: Sequence[Row]) -> Sequence[Row]:
    """The rows with every column. Those of an earlier version's pickle also lack their blanks."""
    columns = columns_of(table, rows).keys()
    if all(columns <= row.keys() for row in rows):
        return rows
    return with_every_column(table, rows)


def _add_ledger(tables: Tables, settings: Settings, evidence: OwnEvidence | None) -> None:
    """Work out the ledger of each stage and area. Before format 4, impairment had no price.

    Without evidence, only the impairing stations of a stage that closed are known.
    """
    listed = dict(enumerate(evidence["impairing"], 1)) if evidence else {}
    ledgers = []
    for stage in tables["stages"]:
        impairing = listed.get(stage["stage"])
        if stage["result"] == "closed":
            impairing = evidence_in_tables(tables)["impairing"][-1]
        ledgers.append(StageLedger(tables, settings, stage, impairing, prices={}))
    tables["stages"] = [ledger.row() for ledger in ledgers]
    tables["stage_areas"] = [row for ledger in ledgers for row in ledger.area_rows()]

    worked_out: dict[str | None, Row] = {
        row["area"]: row for row in area_rows(tables["stations"], None, impairment_price=0)
    }
    areas = []
    for row in tables["areas"]:
        sums = worked_out.get(row["area"], row)
        areas.append({**row, **{column: sums[column] for column in AreaLedger.__annotations__}})
    tables["areas"] = cast(list[AreaRow], areas)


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
