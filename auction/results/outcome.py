"""The result of a run, as plain rows, and its folder on disk."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from auction.results.columns import AnyTables, Tables, columns_of
from auction.results.evidence import Evidence, Search
from auction.results.folder_files import EVIDENCE, RUN_FOLDER_FILES, SEARCH
from auction.results.summary import Summary, Timing
from auction.results.timeouts import timeouts_behind_prices
from auction.results.upgrade import evidence_in_tables, upgraded
from repacker.files.hard_checks import HARD_CHECKS, INDEX, IndexRow
from repacker.files.output import atomic, write_csv, write_json
from repacker.files.reading.source import PathLike
from repacker.support.display import Facts, Summarised, money

if TYPE_CHECKING:
    import pandas as pd

_PANDAS_TYPES: Mapping[type, str] = {int: "Int64", float: "float64", str: "string"}


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Summarised):
    """A finished run: its summary, and the tables of its folder as DataFrames.

    Attributes:
        summary: The run's totals, settings and notices, as in `summary.json`.
        rows: Each table's rows as plain dicts, by the table's name.
        timing: All that depends on the machine: the time taken, the date and the inputs' paths.
        hard_checks: The text of each hard check that was kept, by the name of its `.srpk` file.
        search: VCG's cuts, plans and bounds. None for a clock auction, and in format 1.
        evidence: The proof of each freeze, and who blocks each winner. None in format 1.
    """

    summary: Summary
    rows: Tables
    timing: Timing = field(default_factory=Timing)
    hard_checks: Mapping[str, str] = field(default_factory=dict)
    search: Search | None = None
    evidence: Evidence | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Bring a pickle from an earlier release up to date, as its folder would be."""
        summary, rows = upgraded(state["summary"], state["rows"], state.get("evidence"))
        self.__dict__.update(state, summary=summary, rows=rows)

    def _facts(self) -> Facts:
        summary = self.summary
        facts: dict[str, object] = {
            "mechanism": summary["mechanism"],
            "max channel": summary["max_channel"],
            "seed": summary["settings"]["seed"],
            "stations": summary["stations"],
            "winners": summary["winners"],
            "cost": money(self.cost),
            "value loss": money(self.value_loss),
        }
        if summary["mechanism"] == "vcg":
            facts["proved"] = summary["optimal"]
        else:
            facts["on timeouts"] = money(sum(self.timeout_payments.values()))
        if summary["settings"]["impairment_cost"]:
            facts["full cost"] = money(summary["full_cost"])
        if (net_revenue := summary.get("net_revenue")) is not None:
            facts["net revenue"] = money(net_revenue)
        for doubt in ("impairing", "cancelled", "synthetic"):
            if summary[doubt]:
                facts[doubt] = summary[doubt]
        return facts

    @property
    def cost(self) -> int:
        """The sum of the winners' payments, in dollars."""
        return self.summary["cost"]

    @property
    def value_loss(self) -> int:
        """The value that the winners give up, in dollars."""
        return self.summary["value_loss"]

    @property
    def payments(self) -> dict[int, int]:
        """What each winner is paid, in dollars by facility id."""
        winners = [row for row in self.rows["stations"] if row["outcome"] == "winner"]
        return {row["facility_id"]: row["payment"] for row in winners}

    @property
    def timeout_payments(self) -> dict[int, int]:
        """The payments that rest on a timeout, by winner. An older summary may count fewer."""
        on_timeouts = timeouts_behind_prices(self.rows, self.summary["settings"])
        return {station: paid for station, paid in self.payments.items() if station in on_timeouts}

    @property
    def plan(self) -> dict[int, int]:
        """The final channel of each station that stays on the air, by facility id."""
        return {
            row["facility_id"]: row["channel"] for row in self.rows["stations"] if row["channel"]
        }

    @property
    def stations(self) -> "pd.DataFrame":
        """A row for each station, with its value, outcome, channel and payment."""
        return self._frame("stations")

    @property
    def areas(self) -> "pd.DataFrame":
        """A row for each area, the most expensive first, with its winners, payments and value lost.

        A run with the real bidders also has the real auction's winners and payments.
        """
        return self._frame("areas")

    @property
    def rounds(self) -> "pd.DataFrame":
        """A row for each round, with the base price, the counts by status and the frozen cost."""
        return self._frame("rounds")

    @property
    def checks(self) -> "pd.DataFrame":
        """A row for each check that a free channel did not settle, with its verdict and work."""
        return self._frame("checks")

    @property
    def stages(self) -> "pd.DataFrame":
        """A row for each stage, with its target, its result and both sides of its ledger."""
        return self._frame("stages")

    @property
    def stage_areas(self) -> "pd.DataFrame":
        """A row for each area in each stage, closed or not, with its winners and impairment."""
        return self._frame("stage_areas")

    @property
    def paths(self) -> "pd.DataFrame":
        """A row for each change in a station's status or option."""
        return self._frame("paths")

    @property
    def owners(self) -> "pd.DataFrame":
        """A row for each owner, with its payoffs. It is empty for a run without `withhold`."""
        return self._frame("owners")

    def _frame(self, table: str) -> "pd.DataFrame":
        """One table as a DataFrame, in which a blank cell is a missing value."""
        import pandas as pd

        tables: AnyTables = self.rows
        rows = tables.get(table, ())
        columns = {}
        for name, column in columns_of(table, rows).items():
            cells = [_none_if_blank(row.get(name)) for row in rows]
            columns[name] = pd.Series(cells, dtype=_PANDAS_TYPES[column.holds])
        return pd.DataFrame(columns)

    def save(self, folder: PathLike, *, overwrite: bool = False) -> None:
        """Write the run folder, whole or not at all.

        Args:
            folder: Where to write it.
            overwrite: Whether to replace a folder that holds nothing but a run's files.

        Raises:
            InputError: If the folder is taken, or cannot be written.
        """
        with atomic(folder, overwrite, RUN_FOLDER_FILES) as scratch:
            write_json(scratch / "summary.json", self.summary)
            write_json(scratch / "timing.json", self.timing)
            if self.search is not None:
                write_json(scratch / SEARCH, self.search, compact=True)
            if self.evidence is not None:
                write_json(scratch / EVIDENCE, self.evidence, compact=True)
            tables: AnyTables = self.rows
            for table, rows in tables.items():
                names = list(columns_of(table, rows))
                lines = ([row.get(name) for name in names] for row in rows)
                write_csv(scratch / f"{table}.csv", names, lines)
            if self.hard_checks:
                self._write_hard_checks(scratch / HARD_CHECKS)

    def _write_hard_checks(self, folder: Path) -> None:
        """Write each hard check, and their index. A file is named for its row of `checks.csv`."""
        folder.mkdir()
        checks = {f"{number:06}": row for number, row in enumerate(self.rows["checks"], 1)}
        index = []
        for name, text in self.hard_checks.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
            if check := checks.get(name.partition("-")[0]):
                stations = sum(line[:1].isdigit() for line in text.splitlines())
                index.append(
                    IndexRow(name, check["verdict"], check["method"], check["work"], stations)
                )
        write_csv(folder / INDEX, IndexRow._fields, index)


def _none_if_blank(cell: object) -> object:
    return None if cell == "" else cell


def known_evidence(run: Outcome) -> Evidence:
    """The run's evidence or, if it has none, the little that its tables show."""
    return run.evidence or evidence_in_tables(run.rows)


def truthful_run(run: Outcome) -> Outcome | None:
    """The run with everyone truthful, if a run with withholding keeps one in its evidence."""
    if run.evidence is None or "truthful" not in run.evidence:
        return None
    whole = run.evidence["truthful"]
    summary, rows = upgraded(whole["summary"], whole["rows"], whole["evidence"])
    return Outcome(summary, rows, evidence=cast(Evidence, whole["evidence"]))
