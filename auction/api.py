"""Running an auction from Python. The commands and the studies call these too."""

import os
import platform
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn, Unpack

from auction.engine.state import ACTIVE, Tally
from auction.fcc.clock import ClockOptions, run_clock
from auction.fcc.vcg.mechanism import VcgOptions, run_vcg
from auction.fcc.vcg.prices import Prices
from auction.market.build import build_market
from auction.market.market import Market
from auction.plugins.options import option_text
from auction.results.evidence import Evidence
from auction.results.folder_files import RUN_FOLDER_FILES
from auction.results.outcome import Outcome
from auction.results.summary import Timing
from auction.settings.declared import DEFAULT_MARKET, RunSettings, Settings, VcgSettings
from auction.settings.derived import code_of, files_of
from auction.settings.reference import with_keyword_args
from auction.settings.setting_checks import checked_settings
from auction.story.blockers import blocker_entries
from auction.story.narrator import Narrator
from auction.workers.cluster import check_cluster
from auction.workers.task import checked_workers
from repacker import Dataset, InputError, generate, load
from repacker.files.output import check_free
from repacker.files.reading.source import PathLike, as_file
from repacker.kernels import loading
from repacker.solvers.checkers import kernels_of_checker
from repacker.support import arguments
from repacker.support.display import money
from repacker.support.garbage import seldom_collected
from repacker.support.notices import Notices, print_notice
from repacker.support.users_errors import naming_the_run

if TYPE_CHECKING:
    from tqdm import tqdm

    ProgressBar = tqdm[NoReturn]

Data = Dataset | PathLike | None


@with_keyword_args(RunSettings)
def run(
    data: Data = None,
    *,
    progress: bool = False,
    save_hard_checks: bool = False,
    **settings: Unpack[RunSettings],
) -> Outcome:
    """Run the FCC's descending clock auction.

    Wherever a setting takes a table, that is a file's path, or a DataFrame, a Series, a dict or a
    list. It may name stations by facility id or by call sign. Money is in whole dollars.
    `bids` may be a dict of its tables. Where a setting takes `FILE.py:NAME`, it also takes your own
    object, or a class or function that makes one; `options` is a dict of that maker's arguments.

    Args:
        data: The stations and their constraints: a folder, a zip or a `Dataset`. With None the
            market is synthetic.
        progress: Whether to show a progress bar.
        save_hard_checks: Whether to keep the hard checks, which `Outcome.save` writes as `.srpk`
            files.
        **settings: The flags of `auction run`, with underscores, as listed below.

    Returns:
        The run's `Outcome`. Nothing is written until it is saved.

    Raises:
        InputError: For a bad file or setting, before the auction starts.
    """
    started = time.perf_counter()
    checked = checked_settings({**settings, "mechanism": "clock"})
    save_hard_checks = arguments.flag(save_hard_checks, "save_hard_checks")
    with naming_the_run(_run_name(checked)):
        with seldom_collected():
            market = build_market(open_dataset(data, checked), checked)
        started += _load_kernels(checked)
        with _progress_bar(progress, total=0, unit="station") as bar:
            options = ClockOptions(partial(_show_round, bar), save_hard_checks)
            return run_mechanism(market, checked, options, started=started)


@with_keyword_args(VcgSettings)
def vcg(
    data: Data = None,
    *,
    progress: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
    **settings: Unpack[VcgSettings],
) -> Outcome:
    """Run the VCG auction, which loses the least value and pays each winner its Vickrey price.

    Args:
        data: The stations and their constraints: a folder, a zip or a `Dataset`. With None the
            market is synthetic.
        progress: Whether to show a progress bar.
        workers: How many processes share the prices. By default one a core, up to four.
        scheduler: The address of a Dask cluster, whose workers are used instead.
        out: A folder in which the search is kept while it runs, and the run is saved at the end.
        overwrite: Whether an earlier run in `out` may be replaced.
        resume: Whether to go on with the search that is kept in `out`.
        **settings: The flags of `auction vcg`, with underscores, as listed below. An `effort`
            replaces the default `time_limit`, and "exact" has no limit.

    Returns:
        The run's `Outcome`, with proved intervals for whatever the limit left open.

    Raises:
        InputError: For a bad file or setting, an `out` that is taken, or a search to resume that
            had other inputs.
    """
    started = time.perf_counter()
    checked = checked_settings({**settings, "mechanism": "vcg"})
    workers, scheduler = checked_workers(workers, scheduler)
    if workers and scheduler:
        raise InputError("--workers and --scheduler cannot be used together")
    folder = None if out is None else arguments.path_argument(out)
    overwrite = arguments.flag(overwrite, "overwrite")
    resume = arguments.flag(resume, "resume")
    may_replace = overwrite or resume
    if folder is not None:
        check_free(folder, may_replace, RUN_FOLDER_FILES)
    elif resume:
        raise InputError("resume needs out, the folder of the earlier run")
    if scheduler:
        check_cluster(scheduler)
    with naming_the_run(_run_name(checked)):
        market = build_market(open_dataset(data, checked), checked)
    started += _load_kernels(checked)
    with _progress_bar(progress, bar_format="{elapsed} |{bar:10}| {desc}") as bar:
        watch = None if bar is None else partial(_show_prices, bar)
        notices = Notices(listener=print_notice)
        options = VcgOptions(workers, scheduler, folder, may_replace, resume, watch, notices)
        outcome = run_vcg(market, checked, options, ClockOptions.threads)
        outcome = _with_blockers_and_timing(outcome, market, checked, started)
    if folder is not None:
        outcome.save(folder, overwrite=True)
    return outcome


def open_dataset(data: Data, settings: Settings) -> Dataset:
    """The dataset that a caller means, with the layout and the station table of the settings."""
    stations = settings["stations"]
    if data is not None and not isinstance(data, Dataset):
        return load(data, layout=settings["layout"], stations=stations)
    if settings["layout"] or (stations and data is None):
        raise InputError("--layout and --stations apply only to DATA that is read from files")
    if data is None:
        return replace(generate(), source=DEFAULT_MARKET)
    return data.with_stations(as_file(stations)) if stations else data


def run_mechanism(
    market: Market,
    settings: Settings,
    options: ClockOptions,
    started: float | None = None,
) -> Outcome:
    """Run the mechanism that the settings name, on a market that has been built.

    The run is timed from `started`, a reading of `time.perf_counter`, or else from now.
    """
    if started is None:
        _load_kernels(settings)
        started = time.perf_counter()
    with seldom_collected():
        if settings["mechanism"] == "vcg":
            outcome = run_vcg(market, settings, VcgOptions(), options.threads)
        else:
            outcome = run_clock(market, settings, options)
        return _with_blockers_and_timing(outcome, market, settings, started)


def _run_name(settings: Settings) -> str:
    """What the traceback of an error in a user's code calls the run."""
    options = settings["options"] or {}
    words = [f"{name}={option_text(value)}" for name, value in options.items()]
    return ", ".join([f"the run with seed {settings['seed']}", *words])


def _load_kernels(settings: Settings) -> float:
    """Load the compiled loops that a run is sure to need, and return the seconds that it took.

    After an install that means compiling them, which is no part of the run's own time.
    """
    started = time.perf_counter()
    if settings["mechanism"] == "vcg" or settings["minimise_moves"]:
        loading.load(loading.FOR_PACKING)
    elif isinstance(settings["checker"], str):
        loading.load(kernels_of_checker(settings["checker"]))
    return time.perf_counter() - started


def _with_blockers_and_timing(
    outcome: Outcome, market: Market, settings: Settings, started: float
) -> Outcome:
    """Add who froze each winner and who blocks its channels, and the time taken."""
    own = outcome.evidence
    assert own is not None
    stations = outcome.rows["stations"]
    narrator = Narrator(outcome)
    for row in stations:
        row["frozen_by"] = narrator.frozen_by(row["facility_id"], market.dataset.constraints)
    blockers = blocker_entries(market.dataset.constraints, stations, outcome.summary["max_channel"])
    first_keys = Evidence(impairing=own["impairing"], proofs=own["proofs"], blockers=blockers)
    paths = {"data": market.dataset.source, **files_of(settings)}
    paths |= {name: code.reference for name, code in code_of(settings).items()}
    timing = Timing(
        seconds=round(time.perf_counter() - started, 3),
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        paths={role: str(path) for role, path in paths.items() if path},
        python=platform.python_version(),
        machine=f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
    )
    return replace(outcome, evidence=first_keys | own, timing=timing)


@contextmanager
def _progress_bar(progress: bool, **style: Any) -> Iterator["ProgressBar | None"]:
    """Yield a progress bar, or None if the caller asked for no progress."""
    if not arguments.flag(progress, "progress"):
        yield None
        return
    from tqdm import tqdm

    with tqdm(leave=False, miniters=0, **style) as bar:
        yield bar


def _show_round(bar: "ProgressBar | None", tally: Tally) -> None:
    """Show the round, and how many stations are no longer active."""
    if bar is None:
        return
    bar.total = sum(tally.counts.values())
    settled = bar.total - sum(tally.counts[status] for status in ACTIVE)
    bar.set_description(f"stage {tally.stage}, round {tally.round}", refresh=False)
    bar.update(settled - bar.n)


def _show_prices(bar: "ProgressBar", prices: Prices) -> None:
    """Show how many of VCG's prices are proved, and the interval for its cost."""
    bar.total = len(prices.winners)
    low, high = map(money, prices.cost_bounds)
    description = f"{prices.proved} of {bar.total} prices proved; cost {low} to {high}"
    bar.set_description_str(description, refresh=not bar.desc)  # the first is drawn at once
    bar.update(prices.proved - bar.n)
