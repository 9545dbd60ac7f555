"""The FCC's last optimisation: the plan that leaves the most stations on their old channels."""

from dataclasses import dataclass, field

from repacker import arguments
from repacker.bands import Band
from repacker.dataset import Dataset, load
from repacker.errors import InputError, counted
from repacker.files.plans import plan_file, read_plan
from repacker.files.reading.in_memory import TableLike
from repacker.files.reading.source import PathLike
from repacker.files.run_summary import RunSummary
from repacker.files.weights import Weight, weights_of


@dataclass(frozen=True)
class Assignment:
    """A verified plan. `weight` is that of those who stayed, and no plan keeps over `bound`."""

    plan: dict[int, int] = field(repr=False)
    stayed: tuple[int, ...]
    moved: tuple[int, ...]
    weight: int
    bound: int
    max_channel: int
    interrupted: bool = False
    notices: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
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
    """Keep a plan's stations on the air and in their bands, and move as little weight as can be.

    `plan` is a file, a run folder or a table in memory. The arguments are the flags of `repacker
    assign`. Returns an `Assignment`, also after Ctrl-C.
    Raises `InputError` for a plan that is not lawful.
    """
    from repacker.packing.fewest_moves import fewest_moves
    from repacker.packing.request import requested, watched

    options = requested(time_limit, effort, seed)
    data = data if isinstance(data, Dataset) else load(data)
    if not data.stations:
        raise InputError("has no station table to give the old channels", data.source)
    notices = list(data.notices)
    start, top = _lawful_start(data, plan, max_channel, notices)
    homes = {s: data.stations[s].channel for s in start if s in data.stations}
    if homeless := [s for s in start if s not in homes]:
        notices.append(f"{counted(homeless)} with no row in the station table count as moved")
    weights = weights_of(weight, homes, data.stations, notices)
    domains = {s: {*Band.of(channel).channels(top), channel} for s, channel in start.items()}
    constraints = data.constraints.restrict(domains)
    could_stay = sum(weights[s] for s, home in homes.items() if home in constraints.channels(s))

    def words(loss: int, bound: int) -> str:
        return f"{could_stay - loss:,} stay, of at most {could_stay - bound:,}"

    with watched(options, progress, words) as shown:
        best = fewest_moves(constraints, start, homes, weights, shown)
    stayed = tuple(s for s, channel in best.plan.items() if channel == homes.get(s))
    moved = tuple(sorted(best.plan.keys() - set(stayed)))
    ends = (could_stay - best.loss, could_stay - best.bound)
    return Assignment(
        best.plan, stayed, moved, *ends, top, best.interrupted, (*notices, *best.warnings)
    )


def _lawful_start(
    data: Dataset, plan: TableLike, top: int | None, notices: list[str]
) -> tuple[dict[int, int], int]:
    """The plan's stations that are in the data, and the highest channel that they may use."""
    source = plan_file(plan)
    listed = read_plan(source, notices)
    if run := RunSummary.beside(source):
        notices += data.differences_from(run, ("domain", "interference", "stations"))
        top = run.max_channel if top is None else top
    start = {s: listed[s] for s in data.constraints.stations if s in listed}
    if not start:
        raise InputError(f"gives no station of {data.source} a channel", source)
    if unknown := [s for s in listed if s not in start]:
        notices.append(f"skipped {counted(unknown)} of the plan, not in the data")
    if top is None:
        top = max(start.values())
        notices.append(f"took the plan's highest channel, {top}, as the max channel")
    top = arguments.whole(top, "max_channel", low=1)
    faults = data.constraints.faults(start)
    if above := [s for s, channel in start.items() if channel > top]:
        faults.append(f"it has {counted(above)} above channel {top}")
    if faults:
        more = f"; and {len(faults) - 3:,} more" * (len(faults) > 3)
        raise InputError(f"is not lawful: {'; '.join(faults[:3])}{more}", source)
    return start, top
