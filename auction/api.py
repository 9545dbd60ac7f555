"""Running an auction from Python. The commands and the studies call these too."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from auction.bidders import Bidder, Truthful, Withholding
from auction.engine.state import ACTIVE, Tally
from auction.fcc.clock import ClockOptions, run_clock
from auction.fcc.results.result_rows import payoffs
from auction.fcc.vcg.mechanism import VcgOptions, run_vcg
from auction.fcc.vcg.prices import Prices
from auction.market.build import build_market
from auction.market.market import Market
from auction.outcome import FILES, Outcome, timing_since
from auction.settings import RunSettings, Settings, VcgSettings, checked_settings, files_of
from auction.story.blockers import blocker_entries
from auction.workers.task import checked_workers
from repacker import Dataset, InputError, arguments, generate, load
from repacker.errors import notify
from repacker.files.output import check_free
from repacker.files.reading.source import PathLike, as_file

Data = Dataset | PathLike | None


def run(
    data: Data = None,
    *,
    bidder: Bidder | None = None,
    progress: bool = False,
    save_hard_checks: bool = False,
    **settings: Unpack[RunSettings],
) -> Outcome:
    """Run the clock auction on a folder, a zip, a `Dataset`, or else a synthetic market.

    `settings` are the flags of `auction run`, with underscores. In place of a file, each takes a
    DataFrame, a Series, a dict or a list. `checker` may be a function from
    one band's `Constraints` to a `Checker`, and `scoring` may be a `Scoring`. Returns the run's
    `Outcome`. Raises `InputError` for a bad file or setting, before the auction starts.
    """
    started = time.perf_counter()
    chosen = checked_settings({**settings, "mechanism": "clock"})
    if bidder is not None and chosen["withhold"]:
        raise InputError("withhold takes no custom bidder")
    market = build_market(open_data(data, chosen), chosen)
    if isinstance(bidder, Withholding):
        bidder.refuse_unknown(market.data.constraints.index)
    elif bidder is not None:
        arguments.function(getattr(bidder, "bid", None), "the bidder's bid")
    save = arguments.flag(save_hard_checks, "save_hard_checks")
    with _bar(progress, total=0, unit="station") as bar:

        def watch(tally: Tally) -> None:
            if bar is not None:
                bar.total = sum(tally.counts.values())
                bar.set_description(f"stage {tally.stage}, round {tally.round}", refresh=False)
                bar.update(bar.total - sum(tally.counts[status] for status in ACTIVE) - bar.n)

        options = ClockOptions(Truthful() if bidder is None else bidder, watch, save)
        outcome = run_mechanism(market, chosen, options, started=started)
    if bidder is not None:
        outcome.summary["settings"]["bidder"] = "custom"
    return outcome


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
    """Run the VCG auction. The arguments are the flags of `auction vcg`, with underscores.

    With `out`, the search is kept in that folder while it runs, and the run is saved there at the
    end. Returns an `Outcome`, with proved intervals for whatever the limit left open. Raises
    `InputError` for a bad file or setting, or for a search to resume that had other inputs.
    """
    started = time.perf_counter()
    chosen = checked_settings({**settings, "mechanism": "vcg"})
    workers, scheduler = checked_workers(workers, scheduler)
    if workers and scheduler:
        raise InputError("--workers and --scheduler cannot be used together")
    folder = None if out is None else arguments.path_argument(out)
    overwrite = arguments.flag(overwrite, "overwrite") | arguments.flag(resume, "resume")
    if folder is not None:
        check_free(folder, overwrite, FILES)
    elif resume:
        raise InputError("resume needs out, the folder of the earlier run")
    market = build_market(open_data(data, chosen), chosen)
    with _bar(progress, bar_format="{elapsed} |{bar:10}| {desc}") as bar:
        watch = None if bar is None else partial(_show_prices, bar)
        options = VcgOptions(workers, scheduler, folder, overwrite, resume, watch, notify)
        outcome = run_vcg(market, chosen, options, ClockOptions.threads)
        outcome = _timed(_with_blockers(outcome, market), market, chosen, started)
    if folder is not None:
        outcome.save(folder, overwrite=True)
    return outcome


def _show_prices(bar: Any, prices: Prices) -> None:
    bar.total, (low, high) = len(prices.winners), prices.cost_bounds
    words = f"{prices.proved} of {bar.total} prices proved; cost ${low:,} to ${high:,}"
    bar.set_description_str(words, refresh=not bar.desc)  # the first interval is drawn at once
    bar.update(prices.proved - bar.n)


def open_data(data: Data, settings: Settings) -> Dataset:
    stations = settings["stations"]
    if data is not None and not isinstance(data, Dataset):
        return load(data, layout=settings["layout"], stations=stations)
    if settings["layout"] or (stations and data is None):
        raise InputError("--layout and --stations apply only to DATA that is read from files")
    if data is None:
        return generate()
    return data.with_stations(as_file(stations)) if stations else data


def run_mechanism(
    market: Market,
    settings: Settings,
    options: ClockOptions,
    started: float | None = None,
) -> Outcome:
    started = started or time.perf_counter()
    if settings["mechanism"] == "vcg":
        outcome = run_vcg(market, settings, VcgOptions(), options.threads)
    elif market.withheld:
        outcome = run_clock(market, settings, replace(options, bidder=Withholding(market.withheld)))
        plain = settings | {"minimise_moves": False}
        truthful = run_clock(market, plain, replace(options, save_hard_checks=False))
        outcome.summary["truthful_cost"] = truthful.cost
        outcome.summary["truthful_impairing"] = truthful.summary["impairing"]
        outcome.summary["truthful_timeout_payments"] = truthful.summary["timeout_payments"]
        gains = payoffs(outcome, truthful, market.withheld, market.owners)
        outcome = replace(outcome, rows={**outcome.rows, "owners": gains})
    else:
        outcome = run_clock(market, settings, options)
    return _timed(_with_blockers(outcome, market), market, settings, started)


def _with_blockers(outcome: Outcome, market: Market) -> Outcome:
    """Add to the evidence who blocks each winner's channels, which a report's stories tell."""
    stations = outcome.rows["stations"]
    blockers = blocker_entries(market.data.constraints, stations, outcome.summary["max_channel"])
    evidence = outcome.evidence or {}
    first = {"impairing": evidence["impairing"], "proofs": evidence["proofs"], "blockers": blockers}
    return replace(outcome, evidence=first | evidence)


def _timed(outcome: Outcome, market: Market, settings: Settings, started: float) -> Outcome:
    paths = {"data": market.data.source, **files_of(settings)}
    return replace(outcome, timing=timing_since(started, paths))


@contextmanager
def _bar(wanted: bool, **style: Any) -> Iterator[Any]:
    if not arguments.flag(wanted, "progress"):
        yield None
        return
    from tqdm import tqdm

    with tqdm(leave=False, miniters=0, **style) as bar:
        yield bar
