"""Searching for the stations that an owner does best to withhold (the paper's section 10).

Each subset of an owner's stations is a treatment of a study, whose baseline is the truthful run.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations
from typing import Any, Unpack

from auction.api import Data
from auction.market.market import Market
from auction.market.owners import owner_named
from auction.results.columns import Row
from auction.settings.declared import DEFAULT_MAX_SUBSETS, RunSettings
from auction.settings.derived import code_of
from auction.settings.setting_checks import checked_settings
from auction.study.design import MAX_RUNS, Subset, Treatment
from auction.study.folder import finished_runs
from auction.study.manifest import StudyManifest
from auction.study.result import Study
from auction.study.runner import StudyRunner, warn_of_failures
from auction.study.tasks import StudyInputs, run_keys
from auction.workers.task import checked_workers
from repacker import Dataset, InputError
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.errors import quoted

TRUTHFUL = "truthful"  # the baseline's name
ALL_SUBSETS = "all subsets"
GREEDY = "greedy"
Stations = tuple[int, ...]  # in order of id


def withhold(
    data: Data,
    out: PathLike,
    *,
    owner: str | None = None,
    seeds: int = 1,
    max_subsets: int = DEFAULT_MAX_SUBSETS,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Unpack[RunSettings],
) -> Study:
    """Try the subsets of an owner's stations that it might withhold, and rank them by its gain.

    Everyone else bids truthfully, or as `bidder` does. The folder is a study's, and resumes and
    grows as one does.

    Args:
        data: The stations and their constraints: a folder, a zip or a `Dataset`.
        out: The study's folder: a new one, or one to resume.
        owner: An owner's name, or a station of that owner. By default each owner of several
            stations that may bid is tried in turn.
        seeds: How many seeds to average over, counting up from `seed`.
        max_subsets: The most subsets of one owner that are all tried. With more, the search is
            greedy: it adds the best station for as long as the gain rises.
        workers: How many local processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler, whose workers are then used instead.
        **settings: Those of `run`, but for `withhold`. The owners come from `owners`, `bids`
            or the station table.

    Returns:
        The `Study`, whose `withholding` is the ranking.

    Raises:
        InputError: Before any run, for bad input, an unknown owner or a folder that is taken.
        RuntimeError: If runs failed and none has finished.
    """
    runner = StudyRunner(arguments.path_argument(out), *checked_workers(workers, scheduler))
    search = WithholdingSearch(data, settings, owner, seeds, max_subsets, runner)
    study = search.run()
    warn_of_failures(study)
    return study


class WithholdingSearch:
    """The search of `withhold`. Making one checks every input, and runs nothing."""

    def __init__(
        self,
        data: Data,
        given: Mapping[str, Any],
        owner: str | None,
        seeds: int,
        max_subsets: int,
        runner: StudyRunner,
    ) -> None:
        if given.get("withhold") is not None:
            raise InputError("withhold chooses the stations itself; name their owner instead")
        settings = checked_settings({**given, "mechanism": "clock", "withhold": []})
        sendable = {name: code.for_workers() for name, code in code_of(settings).items()}
        settings = checked_settings({**settings, **sendable})
        if data is not None and not isinstance(data, Dataset):
            data = arguments.path_argument(data)
        count = arguments.whole(seeds, "seeds", low=1)
        self._max_subsets = arguments.whole(max_subsets, "max_subsets", low=1)
        self._seeds = range(settings["seed"], settings["seed"] + count)
        self._runner = runner
        self._inputs = StudyInputs(runner.notices)

        # The runs themselves do not depend on who owns what.
        self._truthful = Treatment(TRUTHFUL, data, settings | {"withhold": None, "owners": None})
        self._market = self._inputs.checked_market(
            Treatment(TRUTHFUL, data, settings), settings["seed"]
        )
        self._holdings = _holdings(self._market, owner)
        most_runs = count * (1 + sum(map(self._most_tried, self._holdings.values())))
        if most_runs > MAX_RUNS:
            cause = f"the search could take more than the limit of {MAX_RUNS:,} runs"
            raise InputError(f"{cause}; lower --seeds or --max-subsets, or name an --owner")
        self._inputs.add([self._truthful], self._seeds)

    def run(self) -> Study:
        """Run the subsets, in as many steps as the greedy searches take."""
        with self._runner.locked():
            subsets = self._earlier_subsets()
            self._warn_of_greedy_searches()
            study = self._finish(subsets | self._subsets_to_try({}))
            while not study.failures:
                gains = {row["treatment"]: _true_gain(row) for row in study.gains}
                to_try = self._subsets_to_try(gains)
                if to_try.keys() <= gains.keys():
                    break
                study = self._finish({**(study.subsets or {}), **to_try})
        return study

    def _warn_of_greedy_searches(self) -> None:
        for owner, owned in self._holdings.items():
            if self._is_greedy(owned):
                cause = f"{quoted(owner)} has {len(owned):,} stations"
                limit = f"more than {self._max_subsets:,} subsets"
                self._runner.notices.warn(f"{cause}, so {limit}; the search is greedy")

    def _is_greedy(self, owned: Stations) -> bool:
        return bool(2 ** len(owned) - 1 > self._max_subsets)

    def _most_tried(self, owned: Stations) -> int:
        """The most subsets that the search may try for one owner."""
        if self._is_greedy(owned):
            return len(owned) * (len(owned) + 1) // 2
        return int(2 ** len(owned) - 1)

    def _earlier_subsets(self) -> dict[str, Subset]:
        """The subsets that the folder has, which the search keeps. Their owners must be ours."""
        earlier = self._runner.earlier_manifest()
        if earlier is None:
            return {}
        subsets = {}
        for name, subset in (earlier.subsets or {}).items():
            if self._holdings.get(subset.owner) == tuple(subset.owned):
                subsets[name] = self._subset(subset.owner, tuple(subset.withheld))
        finished = finished_runs(self._runner.out, earlier)
        self._runner.refuse_dropped(finished, [TRUTHFUL, *subsets], self._seeds)
        return subsets

    def _subsets_to_try(self, gains: Mapping[str, int]) -> dict[str, Subset]:
        """The subsets that the search has reached, given the `gains` so far, by treatment."""
        subsets = {}
        for owner, owned in self._holdings.items():
            tried = _greedy_subsets(owned, gains) if self._is_greedy(owned) else _all_subsets(owned)
            for withheld in tried:
                subsets[_name_of(withheld)] = self._subset(owner, withheld)
        return subsets

    def _subset(self, owner: str, withheld: Stations) -> Subset:
        owned = self._holdings[owner]
        names = [self._market.stations[station].call_sign or str(station) for station in withheld]
        search = GREEDY if self._is_greedy(owned) else ALL_SUBSETS
        return Subset(owner, list(owned), list(withheld), " ".join(names), search)

    def _finish(self, subsets: Mapping[str, Subset]) -> Study:
        """Run the truthful auction and each subset, with every seed."""
        treatments = []
        for name, subset in subsets.items():
            settings = checked_settings({**self._truthful.settings, "withhold": subset.withheld})
            treatments.append(
                Treatment(name, self._truthful.data, settings, has_truthful_run=False)
            )
        self._inputs.add(treatments, self._seeds)
        manifest = StudyManifest([TRUTHFUL, *subsets], list(self._seeds), subsets=subsets)
        keys = run_keys(manifest.treatments, self._seeds)
        return self._runner.finish(self._inputs, manifest, keys)


def _holdings(market: Market, only: str | None) -> dict[str, Stations]:
    """The stations that may bid of the owner that is named, or else of each that has several."""
    if not market.owners:
        raise InputError("nobody is known to own a station; give --owners FILE or --bids DIR")
    by_owner = defaultdict(list)
    for station in sorted(market.licences):
        if station in market.owners:
            by_owner[market.owners[station]].append(station)
    if only is not None:
        owner = owner_named(market, arguments.instance(only, "owner", str))
        if owner not in by_owner:
            raise InputError(f"{quoted(owner)} has no station that may bid in this auction")
        return {owner: tuple(by_owner[owner])}
    holdings = {owner: tuple(owned) for owner, owned in sorted(by_owner.items()) if len(owned) > 1}
    if not holdings:
        raise InputError("no owner has several stations that may bid in this auction")
    return holdings


def _true_gain(row: Row) -> int:
    """A subset's gain, which is none if it changes what the auction buys."""
    return int(row["gain"]) if row["comparable"] else 0


def _name_of(withheld: Stations) -> str:
    """The name of the treatment in which these stations are withheld."""
    return f"withhold {' '.join(map(str, withheld))}"


def _all_subsets(owned: Stations) -> list[Stations]:
    """Every subset but the empty one, the smaller first."""
    return [subset for size in range(len(owned)) for subset in combinations(owned, size + 1)]


def _greedy_subsets(owned: Stations, gains: Mapping[str, int]) -> list[Stations]:
    """The subsets that a greedy search tries, as far as the gains that are known take it.

    Each step tries one more station beside those chosen, and keeps the best if the gain rises.
    """
    tried: list[Stations] = []
    chosen: Stations = ()
    gain = 0
    while len(chosen) < len(owned):
        larger = [tuple(sorted([*chosen, station])) for station in owned if station not in chosen]
        tried += larger
        if any(_name_of(subset) not in gains for subset in larger):
            break
        best = max(larger, key=lambda subset: gains[_name_of(subset)])
        if gains[_name_of(best)] <= gain:
            break
        chosen = best
        gain = gains[_name_of(best)]
    return tried
