"""The FCC's first optimisation: the fewest stations that must leave so that the rest fit."""

from dataclasses import dataclass, field, replace
from time import monotonic

from repacker.bands import Band
from repacker.checker import Limit, Verdict
from repacker.constraints import Constraints
from repacker.dataset import Dataset, load
from repacker.errors import InputError, counted
from repacker.explanation import explain
from repacker.files.lists import read_ids
from repacker.files.reading.in_memory import TableLike, list_file
from repacker.files.reading.source import PathLike
from repacker.files.weights import Weight, weights_of
from repacker.problem import Problem

_MOST_NAMED = 40  # stations in an error's one line
_LEAST_SECONDS = 1e-3


@dataclass(frozen=True)
class Clearing:
    """Who leaves, and a verified plan for the rest. No choice weighs less than `bound`."""

    plan: dict[int, int] = field(repr=False)
    cleared: tuple[int, ...]
    weight: int
    bound: int
    interrupted: bool = False
    notices: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        return self.weight == self.bound


def clear(
    data: Dataset | PathLike,
    max_channel: int,
    *,
    keep: TableLike = (),
    weight: Weight = "count",
    time_limit: float | None = None,
    effort: str | None = None,
    seed: int = 1,
    progress: bool = False,
) -> Clearing:
    """The lightest set of UHF stations without which the rest fit in UHF, up to a channel.

    The arguments are the flags of `repacker clear`. Returns a `Clearing`, also after Ctrl-C. Raises
    `InputError` if those to `keep` cannot fit, and `TimeoutError` if the limit leaves that open.
    """
    from repacker.packing.heaviest import heaviest_packing, with_all_that_fit, with_most_weightless
    from repacker.packing.optimiser import SearchOptions
    from repacker.packing.request import requested, watched

    options = requested(time_limit, effort, seed)
    channels = Band.UHF.channels(max_channel)
    data = data if isinstance(data, Dataset) else load(data)
    notices = list(data.notices)
    if not set(channels) & set(data.constraints.all_channels):
        cause = f"impossible target: no station has a UHF channel at or below {max_channel}"
        raise InputError(cause, data.source)
    constraints = data.constraints.restrict(dict.fromkeys(_uhf_stations(data, notices), channels))
    source = list_file(keep, "keep")
    listed = read_ids(source, data.constraints.index, notices, "keep")
    if outside := [s for s in listed if s not in constraints.index]:
        notices.append(f"{counted(outside)} to keep are not UHF stations, and so take no part")
    kept = constraints.only(set(listed) - set(outside))
    weights = weights_of(
        weight, sorted({*constraints.stations} - {*listed}), data.stations, notices
    )
    started = monotonic()

    def with_time_left() -> SearchOptions:
        if time_limit is None:
            return options
        left = max(time_limit - (monotonic() - started), _LEAST_SECONDS)
        return replace(options, limit=Limit(effort, left))

    required = _packed(kept, options.limit, seed, source)
    with watched(with_time_left(), progress, "{:,} to clear, and at least {:,}".format) as shown:
        best = heaviest_packing(constraints, weights, required, shown)
    if not best.interrupted:
        best = with_most_weightless(constraints, weights, best, with_time_left())
    best = with_all_that_fit(constraints, weights, best)
    cleared = tuple(s for s in weights if s not in best.plan)
    notices += best.warnings
    return Clearing(best.plan, cleared, best.loss, best.bound, best.interrupted, tuple(notices))


def _uhf_stations(data: Dataset, notices: list[str]) -> list[int]:
    stations, table = data.constraints.stations, data.stations
    if not table:
        notices.append("with no station table, every station that has a UHF channel counts as UHF")
        return [
            s for s in stations if Band.of(max(data.constraints.channels(s), default=1)) is Band.UHF
        ]
    if missing := [s for s in stations if s not in table]:
        notices.append(f"left out {counted(missing)} with no row in the station table")
    return [s for s in stations if s in table and table[s].home_band is Band.UHF]


def _packed(kept: Constraints, limit: Limit, seed: int, source: object) -> dict[int, int]:
    result = Problem(kept).solve(limit=limit, seed=seed)
    if result.verdict is Verdict.TIMEOUT:
        raise TimeoutError("timeout: the limit left open whether the stations to keep fit")
    if result.verdict is Verdict.INFEASIBLE:
        core = explain(kept, result.core, limit).stations
        named = ", ".join(map(str, core[:_MOST_NAMED])) + ", ..." * (len(core) > _MOST_NAMED)
        cause = f"the stations to keep cannot all fit: there is no plan for {named}"
        raise InputError(cause, source)
    return dict(result.moves)
