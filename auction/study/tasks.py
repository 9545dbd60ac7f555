"""A study's runs as self-contained tasks, which need no file on the machine that runs them."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, cast

from auction import api
from auction.fcc.clock import ClockOptions
from auction.fcc.results.result_rows import versions
from auction.market.build import build_market
from auction.market.market import Market
from auction.outcome import Outcome
from auction.settings import Settings, files_of, portable
from auction.study.plan import StudyPlan
from auction.workers.task import Finished
from repacker import Dataset, InputError
from repacker.errors import quoted


class Key(NamedTuple):
    treatment: str
    seed: int

    @property
    def folder(self) -> str:
        """A safe name. The hash keeps apart names that differ only in case or in odd characters."""
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", self.treatment).strip("_-")[:40] or "treatment"
        return f"{stem}-{hashlib.sha256(self.treatment.encode()).hexdigest()[:8]}/seed-{self.seed}"

    def __str__(self) -> str:
        return f"treatment {quoted(self.treatment)}, seed {self.seed}"


@dataclass(frozen=True)
class RunTask:
    key: Key
    market: Market  # without its data set, which is sent once for all the tasks
    settings: Settings
    data: int  # which of the study's data sets

    def perform(self, data: Dataset) -> Outcome:
        market = replace(self.market, data=data)
        return api.run_mechanism(market, self.settings, ClockOptions(threads=1))


class Inputs:
    """Reads each data set of a study once, and prepares runs from it."""

    def __init__(self, plan: StudyPlan) -> None:
        self.plan = plan
        self.datasets: list[Dataset] = []
        self._numbers: dict[tuple[object, ...], int] = {}
        self._treatments = {treatment.name: treatment for treatment in plan.treatments}

    def keys(self) -> list[Key]:
        return [Key(name, seed) for name in self._treatments for seed in self.plan.seeds]

    def _number(self, data: Path | None, settings: Settings) -> int:
        source = (data, settings["layout"], settings["stations"])
        if source not in self._numbers:
            self.datasets.append(api.open_data(data, settings))
            self._numbers[source] = len(self.datasets) - 1
        return self._numbers[source]

    def _prepare(self, key: Key) -> RunTask:
        treatment = self._treatments[key.treatment]
        settings = treatment.for_seed(key.seed)
        number = self._number(treatment.data, settings)
        market = build_market(self.datasets[number], settings)
        return RunTask(key, replace(market, data=cast(Dataset, None)), settings, number)

    def fingerprints(self, notify: Callable[[Iterable[str]], None]) -> dict[Key, str]:
        """Read every input, so that a bad one shows now. A run's fingerprint covers them all."""
        hashes: dict[tuple[object, ...], Any] = {}
        notices: dict[str, None] = {}
        found, used = {}, versions()
        for key in self.keys():
            settings = self._treatments[key.treatment].for_seed(key.seed)
            files = (key.treatment, *files_of(settings).values())
            if files not in hashes:
                market = self._prepare(key).market
                hashes[files] = market.hashes
                notices |= dict.fromkeys(market.notices)
            found[key] = fingerprint(portable(settings), hashes[files], used)
        notify(notices)
        return found

    def tasks(self, keys: Iterable[Key]) -> Iterator[RunTask | Finished]:
        for key in keys:
            try:
                yield self._prepare(key)
            except InputError as error:  # a file has gone bad since it was checked
                yield Finished(key, str(error))


def fingerprint(settings: object, hashes: object, used: object) -> str:
    return hashlib.sha256(json.dumps([settings, hashes, used], sort_keys=True).encode()).hexdigest()


def fingerprint_of(summary: dict[str, Any]) -> str:
    return fingerprint(summary["settings"], summary.get("input_hashes"), summary.get("versions"))
