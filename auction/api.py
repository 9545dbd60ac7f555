"""Running an auction from Python. The commands and the studies call these too."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

from auction.bidders import Bidder, Truthful, Withholding
from auction.clock import Parts, run_clock
from auction.engine.arena import CheckerFactory
from auction.engine.state import ACTIVE, Tally
from auction.market import Market, build_market
from auction.outcome import Outcome, timing_since
from auction.owners import payoffs, read_owners
from auction.scoring import Scoring, checked_scoring
from auction.settings import FILES, Settings
from repacker import Constraints, Dataset, InputError, Result, Verdict, arguments, generate, load
from repacker.files.source import PathLike

Data = Dataset | PathLike | None


def run(
    data: Data = None,
    *,
    checker: str | CheckerFactory = "portfolio",
    scoring: str | Scoring = "fcc",
    bidder: Bidder | None = None,
    progress: bool = False,
    save_hard_checks: bool = False,
    **settings: Any,
) -> Outcome:
    """Run the clock auction on a folder, a zip, a `Dataset`, or else a synthetic market.

    `settings` are the flags of `auction run`, with underscores. `checker` may be a function from
    one band's `Constraints` to a `Checker`, and `scoring` may be a `Scoring`.
    """
    started = time.perf_counter()
    given = {"checker": checker, "scoring": scoring}
    named = {key: part for key, part in given.items() if isinstance(part, str)}
    chosen = Settings.of(settings | named | {"mechanism": "clock"})
    if ("scoring" not in named and chosen.vhf) or (bidder is not None and chosen.withhold):
        raise InputError("vhf takes no custom scoring rule, and withhold no custom bidder")
    prepared = prepare(open_data(data, chosen), chosen)
    if "scoring" not in named:
        checked_scoring(scoring, prepared.market.licences)
    if isinstance(bidder, Withholding):
        bidder.refuse_unknown(prepared.market.data.constraints.index)
    elif bidder is not None:
        arguments.function(getattr(bidder, "bid", None), "the bidder's bid")
    with _bar(progress, total=0, unit="station") as bar:

        def watch(tally: Tally) -> None:
            if bar is not None:
                bar.total = sum(tally.counts.values())
                bar.set_description(f"stage {tally.stage}, round {tally.round}", refresh=False)
                bar.update(bar.total - sum(tally.counts[status] for status in ACTIVE) - bar.n)

        parts = Parts(
            Truthful() if bidder is None else bidder,
            None
            if isinstance(checker, str)
            else partial(_UsersChecker, arguments.function(checker, "checker")),
            None if isinstance(scoring, str) else scoring,
            watch,
            arguments.flag(save_hard_checks, "save_hard_checks"),
        )
        outcome = play(prepared, parts, started=started)
    custom = [key for key in given if key not in named] + ["bidder"] * (bidder is not None)
    outcome.summary["settings"].update(dict.fromkeys(custom, "custom"))
    return outcome


def vcg(data: Data = None, *, progress: bool = False, **settings: Any) -> Outcome:
    """Run the VCG auction. `settings` are the flags of `auction vcg`, with underscores."""
    started = time.perf_counter()
    chosen = Settings.of(settings | {"mechanism": "vcg"})
    prepared = prepare(open_data(data, chosen), chosen)
    with _bar(progress, bar_format="{elapsed} {desc}") as bar:
        return play(
            prepared, tell=None if bar is None else bar.set_description_str, started=started
        )


class _UsersChecker:
    """Makes a custom checker's answers plain, whatever number types it works in."""

    def __init__(self, make: CheckerFactory, constraints: Constraints) -> None:
        self.inner = make(constraints)

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        said = self.inner.check(plan, newcomers)
        verdict = Verdict(arguments.choice(said.verdict, "a verdict", Verdict))
        moves = arguments.mapped(said.moves, "a checker's moves", arguments.whole)
        core = tuple(arguments.wholes(said.core, "a core"))
        return Result(verdict, moves, said.method, arguments.plain(said.work), core)


def open_data(data: Data, settings: Settings) -> Dataset:
    if data is None or isinstance(data, Dataset):
        if settings.layout or settings.stations:
            raise InputError("--layout and --stations apply only to DATA that is read from files")
        return data or generate()
    return load(data, layout=settings.layout, stations=settings.stations)


@dataclass(frozen=True)
class Prepared:
    """A run with every file read and checked."""

    market: Market
    settings: Settings
    withheld: frozenset[int] = frozenset()
    owners: Mapping[int, str] = field(default_factory=dict)

    def with_data(self, data: Dataset | None) -> "Prepared":
        """A study sends the large data set to its workers once, apart from the runs."""
        return replace(self, market=replace(self.market, data=cast(Dataset, data)))


def prepare(data: Dataset, settings: Settings) -> Prepared:
    market = build_market(data, settings)
    if not settings.withhold:
        return Prepared(market, settings)
    notices, hashes = list(market.notices), dict(market.hashes)
    withheld, owners = read_owners(market, settings, notices, hashes)
    market = replace(market, notices=tuple(notices), hashes=hashes)
    return Prepared(market, settings, frozenset(withheld), owners)


def play(
    prepared: Prepared,
    parts: Parts | None = None,
    tell: Callable[[str], None] | None = None,
    started: float | None = None,
) -> Outcome:
    started, parts = started or time.perf_counter(), parts or Parts()
    market, settings = prepared.market, prepared.settings
    if settings.mechanism == "vcg":
        from auction.vickrey import run_vcg

        outcome = run_vcg(market, settings, tell or (lambda _: None))
    elif prepared.withheld:
        outcome = run_clock(market, settings, replace(parts, bidder=Withholding(prepared.withheld)))
        truthful = run_clock(market, settings, replace(parts, save_hard_checks=False))
        outcome.summary["truthful_cost"] = truthful.cost
        gains = payoffs(outcome, truthful, prepared.withheld, prepared.owners)
        outcome = replace(outcome, rows={**outcome.rows, "owners": gains})
    else:
        outcome = run_clock(market, settings, parts)
    paths = {"data": market.data.source, **{name: getattr(settings, name) for name in FILES}}
    return replace(outcome, timing=timing_since(started, paths))


@contextmanager
def _bar(wanted: bool, **style: Any) -> Iterator[Any]:
    if not arguments.flag(wanted, "progress"):
        yield None
        return
    from tqdm import tqdm

    with tqdm(leave=False, miniters=0, **style) as bar:
        yield bar
