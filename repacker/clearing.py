"""The FCC's first optimization: the fewest stations that must leave so that the rest fit."""

from dataclasses import dataclass, replace
from time import monotonic

from repacker.bands import Band
from repacker.checker import Limit, Verdict
from repacker.constraints import Constraints
from repacker.data.subset import uhf_stations
from repacker.dataset import Dataset, load
from repacker.explanation import explain
from repacker.files.lists import read_ids
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.in_memory import TableLike, list_file
from repacker.files.reading.source import PathLike
from repacker.files.weights import Weight, weights_of
from repacker.problem import Problem
from repacker.support.display import Facts, Summarised
from repacker.support.errors import InputError, counted
from repacker.support.notices import Notices

_MOST_NAMED = 40  # stations in an error's one line
_LEAST_SECONDS = 1e-3


@dataclass(frozen=True, repr=False)
class Clearing(Summarised):
    """A choice of stations to take off the air, so that the rest fit.

    Attributes:
        plan: A verified channel for each of the rest.
        cleared: The stations that leave.
        weight: Their weight.
        bound: A proved limit: no choice weighs less.
        interrupted: Whether Ctrl-C ended the search.
        notices: What the reader should know about the inputs and the search.
    """

    plan: dict[int, int]
    cleared: tuple[int, ...]
    weight: int
    bound: int
    interrupted: bool = False
    notices: tuple[str, ...] = ()

    def _facts(self) -> Facts:
        return {
            "cleared": len(self.cleared),
            "kept": len(self.plan),
            "weight": self.weight,
            "bound": self.bound,
            "optimal": self.optimal,
        }

    @property
    def optimal(self) -> bool:
        """Whether the choice is proved lightest."""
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
    """Find the lightest set of UHF stations without which the rest fit in UHF, up to a channel.

    Args:
        data: A `Dataset`, or a folder or zip to load.
        max_channel: The highest channel that is left.
        keep: The stations that must stay on the air: a list of ids, a table or a file.
        weight: What a station counts for: `count`, `population`, or a table of weights.
        time_limit: Seconds after which the search stops.
        effort: A limit by counted work, so that the result repeats. It is `standard` unless there
            is a `time_limit`.
        seed: Steers the search.
        progress: Whether to show its progress on standard error.

    Returns:
        A `Clearing`. After Ctrl-C it is the best so far.

    Raises:
        InputError: If the stations to keep cannot all fit, or a file or an argument is bad.
        TimeoutError: If the limit leaves open whether the stations to keep fit.
    """
    from repacker.kernels import loading
    from repacker.packing.heaviest import heaviest_packing, with_all_that_fit, with_most_weightless
    from repacker.packing.optimiser import SearchOptions
    from repacker.packing.request import requested, watched

    options = requested(time_limit, effort, seed)
    channels = Band.UHF.channels(max_channel)
    dataset = data if isinstance(data, Dataset) else load(data)
    notices = Notices(dataset.notices)
    if not set(channels) & set(dataset.constraints.all_channels):
        cause = f"impossible target: no station has a UHF channel at or below {max_channel}"
        raise InputError(cause, dataset.source)
    domains = dict.fromkeys(_uhf_stations(dataset, notices), channels)
    constraints = dataset.constraints.restrict(domains)
    source = list_file(keep, "keep")
    call_signs = CallSigns.of(dataset.stations)
    listed = read_ids(source, dataset.constraints.index, notices, "keep", call_signs)
    if outside := [station for station in listed if station not in constraints.index]:
        notices.note(f"{counted(outside)} to keep are not UHF stations, and so take no part")
    kept = constraints.only(set(listed) - set(outside))
    optional = sorted(set(constraints.stations) - set(listed))
    weights = weights_of(weight, optional, dataset.stations, notices)
    loading.load(loading.FOR_PACKING)
    started = monotonic()

    def with_time_left() -> SearchOptions:
        if time_limit is None:
            return options
        seconds_left = max(time_limit - (monotonic() - started), _LEAST_SECONDS)
        return replace(options, limit=Limit(effort, seconds_left))

    required = _plan_for_kept(kept, options.limit, seed, source)
    describe = "{:,} to clear, and at least {:,}".format
    with watched(with_time_left(), progress, describe) as watched_options:
        best = heaviest_packing(constraints, weights, required, watched_options)
    if not best.interrupted:
        best = with_most_weightless(constraints, weights, best, with_time_left())
    best = with_all_that_fit(constraints, weights, best)
    cleared = tuple(station for station in weights if station not in best.plan)
    notices.extend(best.warnings)
    return Clearing(best.plan, cleared, best.loss, best.bound, best.interrupted, tuple(notices))


def _uhf_stations(dataset: Dataset, notices: Notices) -> list[int]:
    """List the stations whose home is in UHF or, with no station table, that could be there."""
    constraints = dataset.constraints
    table = dataset.stations
    if not table:
        notices.note("with no station table, every station that has a UHF channel counts as UHF")
        return [
            station
            for station in constraints.stations
            if Band.of(max(constraints.channels(station), default=1)) is Band.UHF
        ]
    if missing := [station for station in constraints.stations if station not in table]:
        notices.note(f"left out {counted(missing)} with no row in the station table")
    return sorted(uhf_stations(dataset))


def _plan_for_kept(kept: Constraints, limit: Limit, seed: int, source: object) -> dict[int, int]:
    """Return a plan for the stations that must stay, or raise an error that says why not."""
    result = Problem(kept).solve(limit=limit, seed=seed)
    if result.verdict is Verdict.TIMEOUT:
        raise TimeoutError("timeout: the limit left open whether the stations to keep fit")
    if result.verdict is Verdict.INFEASIBLE:
        core = explain(kept, result.core, limit).stations
        named = ", ".join(map(str, core[:_MOST_NAMED]))
        if len(core) > _MOST_NAMED:
            named += ", ..."
        cause = f"the stations to keep cannot all fit: there is no plan for {named}"
        raise InputError(cause, source)
    return dict(result.moves)
