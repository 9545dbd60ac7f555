"""Holding what was read against its declared type, so that later code can rely on that type.

Each function raises an `InputError` that names the `source` of the content.
"""

from typing import Annotated, Any, Literal

import msgspec

from auction.results.columns import TABLES, Tables, with_every_column
from auction.results.evidence import Evidence, Search
from auction.results.outcome import Outcome
from auction.results.summary import Summary, Timing
from auction.settings.declared import DECLARED, Setting
from auction.settings.derived import USERS_CODE
from auction.settings.kinds import DOLLARS
from repacker import InputError
from repacker.support.errors import quoted
from repacker.support.limits import MAX_WHOLE

_LONGEST_CAUSE = 300  # characters; a damaged cell may be of any length


def check_type(content: object, declared: Any, source: object, line: int | None = None) -> None:
    try:
        msgspec.convert(content, declared)
    except (msgspec.ValidationError, UnicodeError, OverflowError) as error:
        cause = str(error).replace("$.", "").replace("`", "")[:_LONGEST_CAUSE]
        raise InputError(f"is damaged: {cause}", source, line) from None


def check_summary(summary: Any, source: object) -> None:
    check_type(summary, Summary, source)
    check_type(summary["settings"], _RECORDED_SETTINGS, source)


def check_evidence(evidence: Any, source: object) -> None:
    """Check a run's evidence, with any truthful run within it."""
    check_type(evidence, Evidence, source)
    if truthful := evidence.get("truthful"):
        check_summary(truthful["summary"], source)
        rows = truthful["rows"]
        if unknown := rows.keys() - TABLES.keys():
            raise InputError(f"is damaged: no run has a table {quoted(min(unknown))}", source)
        version = truthful["summary"]["format_version"]
        tables: dict[str, Any] = {
            name: [] for name in TABLES if TABLES[name].added.format > version
        }
        tables |= {table: with_every_column(table, rows[table]) for table in rows}
        check_type(tables, Tables, source)


def check_outcome(run: Outcome) -> None:
    """Check a run that is in memory, where its caller may have changed it."""
    check_summary(run.summary, "the run's summary")
    check_type(run.rows, Tables, "the run's rows")
    check_type(run.timing, Timing, "the run's timing")
    check_type(run.search, Search | None, "the run's search")
    if run.evidence is not None:
        check_evidence(run.evidence, "the run's evidence")


def _recorded_type(setting: Setting) -> Any:
    """A setting's type in a summary. An earlier release may have had other ranges."""
    kind = setting.kind
    recorded = kind.recorded_as or kind.from_text
    if recorded is float or kind is DOLLARS:  # on which a report does arithmetic
        recorded = Annotated[recorded, msgspec.Meta(ge=0, le=MAX_WHOLE)]
    elif kind.choices:
        recorded = Literal[(*kind.choices, USERS_CODE) if kind.takes_code else kind.choices]
    return recorded | None if setting.default is None else recorded


_RECORDED_SETTINGS = msgspec.defstruct(
    "RecordedSettings", [(name, _recorded_type(each), None) for name, each in DECLARED.items()]
)
