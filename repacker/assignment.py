"""The FCC's last optimization: the plan that leaves the most stations on their old channels."""

from dataclasses import dataclass
from typing import NamedTuple

from repacker.bands import Band
from repacker.constraints import Constraints
from repacker.dataset import Dataset, load
from repacker.files.plans import on_air, plan_file, read_channels, refuse_faults
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.in_memory import TableLike
from repacker.files.reading.source import PathLike
from repacker.files.run_summary import RunSummary
from repacker.files.weights import Weight, weights_of
from repacker.support import arguments
from repacker.support.display import Facts, Summarised
from repacker.support.errors import InputError, counted
from repacker.support.notices import Notices


@dataclass(frozen=True, repr=False)
class Assignment(Summarised):
    """A channel plan that moves as few stations as could be found.

    Attributes:
        plan: A verified channel for each station.
        stayed: The stations that are on their old channels.
        moved: The others.
        weight: The weight of those who stayed.
        bound: A proved limit: no plan keeps more weight on its old channels.
        max_channel: The highest channel that was allowed.
        interrupted: Whether Ctrl-C ended the search.
        notices: What the reader should know about the inputs and the search.
    """

    plan: dict[int, int]
    stayed: tuple[int, ...]
    moved: tuple[int, ...]
    weight: int
    bound: int
    max_channel: int
    interrupted: bool = False
    notices: tuple[str, ...] = ()

    def _facts(self) -> Facts:
        return {
            "stayed": len(self.stayed),
            "moved": len(self.moved),
            "weight": self.weight,
            "bound": self.bound,
            "optimal": self.optimal,
        }

    @property
    def optimal(self) -> bool:
        """Whether the plan is proved best."""
        return self.weight == self.bound


def assign(
    data: Dataset | PathLike,
    plan: TableLike,
    *,
    max_channel: int | None = None,
    weight: Weight = "count",
    time_limit: float | None = None,
    effort: str | None = None,
    seed: int = 1,
    progress: bool = False,
) -> Assignment:
    """Keep as many of a plan's stations as possible on their old channels.

    Every station stays on the air, in the band that the plan gives it.

    Args:
        data: A `Dataset`, or a folder or zip to load. Its station table has the old channels.
        plan: A lawful plan: a file, a run folder or a table in memory.
        max_channel: The highest channel to use. The default is the run's, or the plan's highest.
        weight: What a station counts for: `count`, `population`, or a table of weights.
        time_limit: Seconds after which the search stops.
        effort: A limit by counted work, so that the result repeats. It is `standard` unless there
            is a `time_limit`.
        seed: Steers the search.
        progress: Whether to show its progress on standard error.

    Returns:
        An `Assignment`. After Ctrl-C it is the best so far.

    Raises:
        InputError: If the plan is not lawful, or a file or an argument is bad.
    """
    from repacker.kernels import loading
    from repacker.packing.fewest_moves import fewest_moves
    from repacker.packing.request import requested, watched

    options = requested(time_limit, effort, seed)
    dataset = data if isinstance(data, Dataset) else load(data)
    table = dataset.stations
    if not table:
        raise InputError("has no station table to give the old channels", dataset.source)
    notices = Notices(dataset.notices)
    start = _lawful_start(dataset, plan, max_channel, notices)
    homes = {station: table[station].channel for station in start.plan if station in table}
    if homeless := [station for station in start.plan if station not in homes]:
        notices.note(f"{counted(homeless)} with no row in the station table count as moved")
    weights = weights_of(weight, homes, table, notices)
    constraints = _within_bands(dataset.constraints, start)
    could_stay = sum(
        weights[station] for station, home in homes.items() if home in constraints.channels(station)
    )

    def describe(loss: int, bound: int) -> str:
        return f"{could_stay - loss:,} stay, of at most {could_stay - bound:,}"

    loading.load(loading.FOR_PACKING)
    with watched(options, progress, describe) as watched_options:
        best = fewest_moves(constraints, start.plan, homes, weights, watched_options)
    stayed = [station for station, channel in best.plan.items() if channel == homes.get(station)]
    return Assignment(
        plan=best.plan,
        stayed=tuple(stayed),
        moved=tuple(sorted(best.plan.keys() - set(stayed))),
        weight=could_stay - best.loss,
        bound=could_stay - best.bound,
        max_channel=start.max_channel,
        interrupted=best.interrupted,
        notices=(*notices, *best.warnings),
    )


class _Start(NamedTuple):
    """A lawful plan of stations that are in the data, and the highest channel that they may use."""

    plan: dict[int, int]
    max_channel: int


def _lawful_start(
    dataset: Dataset, given: TableLike, max_channel: int | None, notices: Notices
) -> _Start:
    """Read the plan, and settle the highest channel. Raises `InputError` unless it is lawful."""
    source = plan_file(given)
    listed = on_air(read_channels(source, notices, CallSigns.of(dataset.stations)))
    if run := RunSummary.beside(source):
        notices.extend(dataset.differences_from(run, ("domain", "interference", "stations")))
        if run.setting("start_from"):
            notices.warn(
                f"the run started from a plan, but the old channels used here are those "
                f"of {dataset.source}; `auction run --minimize-moves` uses the plan's"
            )
        if max_channel is None:
            max_channel = run.max_channel
    known = dataset.constraints.stations
    plan = {station: listed[station] for station in known if station in listed}
    if not plan:
        raise InputError(f"gives no station of {dataset.source} a channel", source)
    if unknown := [station for station in listed if station not in plan]:
        notices.note(f"skipped {counted(unknown)} of the plan, not in the data")
    if max_channel is None:
        max_channel = max(plan.values())
        notices.note(f"took the plan's highest channel, {max_channel}, as the max channel")
    max_channel = arguments.whole(max_channel, "max_channel", low=1)
    faults = dataset.constraints.faults(plan)
    if above := [station for station, channel in plan.items() if channel > max_channel]:
        faults.append(f"it has {counted(above)} above channel {max_channel}")
    refuse_faults(faults, source)
    return _Start(plan, max_channel)


def _within_bands(constraints: Constraints, start: _Start) -> Constraints:
    """Return the constraints on the plan's stations, each kept to the band that it is in."""
    domains = {
        station: {*Band.of(channel).channels(start.max_channel), channel}
        for station, channel in start.plan.items()
    }
    return constraints.restrict(domains)
