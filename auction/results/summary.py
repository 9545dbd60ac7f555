"""A run's `summary.json` and `timing.json`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

from auction.plugins.user_code import CodeRecord
from auction.results.columns import Pair, Signed, Whole
from auction.settings.declared import Settings

# The modules that decide a search's path, each with the name by which it is installed.
PACKAGES = {
    "repacker": "spectrum-repacker",
    "numpy": "numpy",
    "pysat": "python-sat",
    "ortools": "ortools",
}


def versions() -> dict[str, str]:
    """Return the version of each of those modules, as a run records them."""
    return {module: import_module(module).__version__ for module in PACKAGES}


if TYPE_CHECKING:
    RecordedSettings = Settings  # as `recorded_settings` gives them
else:  # as it is read, each setting is checked against its own declaration
    RecordedSettings = dict[str, Any]


class CheckCounts(TypedDict):
    """How many checks ended in each verdict."""

    feasible: Whole
    infeasible: Whole
    timeout: Whole


class VcgFigures(TypedDict, total=False):
    """What VCG adds to a summary: how much of its result is proved."""

    allocation_proved: bool
    optimal: bool
    value_loss_bound: Whole
    gap: float
    cost_bounds: Pair


class RaisedClockFigures(TypedDict, total=False):
    """What a raised clock adds: the winners that froze above the usual opening price."""

    raised_rounds: Whole
    raised_winners: Whole
    raised_payments: Whole


class LedgerTotals(TypedDict, total=False):
    """What the closing stage's ledger adds. Formats 1 to 3 have it only in their stages' rows."""

    impaired_population: Whole | None
    impairment_cost: Whole
    full_cost: Whole
    net_revenue: Signed | None
    blocks: Whole
    declined: Whole
    timeout_impairing: Whole


class Summary(VcgFigures, RaisedClockFigures, LedgerTotals):
    """A run's totals, settings and notices. `docs/reports.md` describes them."""

    format_version: int
    mechanism: Literal["clock", "vcg"]
    synthetic: bool
    layout: str | None
    cancelled: bool
    max_channel: Whole
    stations: Whole
    bidders: Whole
    winners: Whole
    cost: Whole
    value_loss: Whole
    impairing: Whole
    impairing_proved: bool
    moved_stations: NotRequired[Whole]
    moved_population: NotRequired[Whole | None]
    checks: CheckCounts
    timeout_winners: Whole
    timeout_payments: Whole
    settings: RecordedSettings
    input_hashes: dict[str, str]
    versions: dict[str, str]
    notices: list[str]
    stages: Whole
    moved_bound: NotRequired[Whole]  # with `minimise_moves`
    truthful_cost: NotRequired[Whole]  # this and the next two come with withholding
    truthful_impairing: NotRequired[Whole]
    truthful_timeout_payments: NotRequired[Whole]
    code: NotRequired[dict[str, CodeRecord]]  # the user's own, by the setting that it fills


class Timing(TypedDict, total=False):
    """All that depends on the machine."""

    seconds: float
    finished: str
    paths: dict[str, str]  # of the inputs, by role
    python: str
    machine: str
