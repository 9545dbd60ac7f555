"""A study's runs as self-contained tasks, which need no file on the machine that runs them."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import NamedTuple, cast

from auction import api
from auction.fcc.clock import ClockOptions, bidder_of, revenue_model_of
from auction.fcc.reserves import Reserves
from auction.market.build import build_market
from auction.market.inputs.fcc_results import FccResults
from auction.market.kept_bands import KeptBands
from auction.market.market import Market
from auction.market.users_scoring import with_users_scoring
from auction.results.outcome import Outcome
from auction.results.summary import Summary, versions
from auction.settings.declared import Settings
from auction.settings.derived import files_of, recorded_code, recorded_settings
from auction.study.design import Treatment
from auction.workers.task import Finished, failed
from repacker import Dataset, InputError
from repacker.support.notices import Notices
from repacker.support.users_errors import is_users_error, naming_the_run

# A treatment's folder is named by so many characters of its name, and so many of that name's hash.
_NAME_CHARACTERS = 40
_HASH_CHARACTERS = 8
_MOST_RECORDS_KEPT = 4  # folders of real bids; a study hardly ever has more than one


class RunKey(NamedTuple):
    """Which of a study's runs is meant: its treatment's name, and its seed."""

    treatment: str
    seed: int

    @property
    def folder(self) -> str:
        """A safe path for the run's folder, within the study's `runs`.

        The hash keeps apart names that differ only in case or in odd characters.
        """
        safe_name = re.sub(r"[^A-Za-z0-9_-]+", "_", self.treatment).strip("_-")
        stem = safe_name[:_NAME_CHARACTERS] or "treatment"
        name_hash = hashlib.sha256(self.treatment.encode()).hexdigest()[:_HASH_CHARACTERS]
        return f"{stem}-{name_hash}/seed-{self.seed}"

    def __str__(self) -> str:
        return f"treatment {self.treatment!r}, seed {self.seed}"


class Fingerprint(NamedTuple):
    """Hashes of what a run's result depends on."""

    code: str  # the user's own, with its options
    rest: str  # the settings, the files and the libraries


class SharedData(NamedTuple):
    """What a worker is sent once for all its runs on a dataset, and what it works out for them."""

    dataset: Dataset
    kept_bands: KeptBands


@dataclass(frozen=True)
class RunTask:
    """One run of a study, as a `Task` for a worker.

    Attributes:
        key: Which run it is.
        market: Its market, without the dataset, which is sent once for all the tasks.
        settings: Its treatment's settings, with its seed.
        dataset_index: The index of its dataset among the study's.
        has_truthful_run: As for its `Treatment`.
    """

    key: RunKey
    market: Market
    settings: Settings
    dataset_index: int
    has_truthful_run: bool

    def perform(self, data: SharedData) -> Outcome:
        """Give the market its dataset back, and run the auction on one thread."""
        market = replace(self.market, dataset=data.dataset, kept_bands=data.kept_bands)
        options = ClockOptions(threads=1, has_truthful_run=self.has_truthful_run)
        return api.run_mechanism(market, self.settings, options)


class StudyInputs:
    """Reads each dataset of a study once, and prepares runs from it.

    Attributes:
        datasets: Those of the treatments that have been added.
    """

    def __init__(self, notices: Notices) -> None:
        self.datasets: list[SharedData] = []
        self._dataset_indexes: dict[tuple[object, ...], int] = {}  # by what each was read from
        self._treatments: dict[str, Treatment] = {}
        self._hashes: dict[tuple[object, ...], object] = {}  # by treatment, or by run
        self._read_records = lru_cache(maxsize=_MOST_RECORDS_KEPT)(FccResults)
        self._versions = versions()
        self._notices = notices
        self._market_notices: dict[str, None] = {}  # held back until every input has been read

    def add(self, treatments: Iterable[Treatment], seeds: Iterable[int]) -> None:
        """Read every input of these runs, so that a bad one shows now. A notice is given once."""
        for treatment, seed in product(treatments, seeds):
            self._treatments[treatment.name] = treatment
            self._input_hashes(RunKey(treatment.name, seed))
        given = set(self._notices)
        self._notices.extend(line for line in self._market_notices if line not in given)

    def fingerprint(self, key: RunKey) -> Fingerprint:
        """The fingerprint that a run should have, which covers all of its inputs."""
        settings = self._treatments[key.treatment].for_seed(key.seed)
        rest = _hash(recorded_settings(settings), self._input_hashes(key), self._versions)
        return Fingerprint(_hash(recorded_code(settings)), rest)

    def checked_market(self, treatment: Treatment, seed: int) -> Market:
        """Build a run's market, and try making the user's code for it, to see what that refuses.

        An exception in the code is left for each run to meet, so that the other runs go on.
        """
        settings = treatment.for_seed(seed)
        with naming_the_run(str(RunKey(treatment.name, seed))):
            market = self._market(treatment, settings)
        notices = market.notices
        try:
            notices = with_users_scoring(market, settings).notices
            bidder_of(market, settings)
            Reserves(market, settings)
            revenue_model_of(market, settings)
        except Exception as error:
            if not is_users_error(error):
                raise
        self._market_notices |= dict.fromkeys(notices)
        return market

    def tasks(self, keys: Iterable[RunKey]) -> Iterator[RunTask | Finished]:
        """Prepare each run when it is asked for. One that cannot be prepared has failed."""
        for key in keys:
            try:
                yield self._prepare(key)
            except Exception as error:  # a file has gone bad, or a value model fails on this seed
                if not isinstance(error, InputError) and not is_users_error(error):
                    raise
                yield failed(key, error)

    def _market(self, treatment: Treatment, settings: Settings) -> Market:
        """Build a run's market, which reads its values and other files."""
        dataset = self.datasets[self._dataset_index(treatment.data, settings)].dataset
        return build_market(dataset, settings, self._read_records)

    def _input_hashes(self, key: RunKey) -> object:
        """The hashes of a run's files, as they were when they were first read."""
        treatment = self._treatments[key.treatment]
        files = files_of(treatment.settings).values()
        has_own_files = any("{seed}" in str(file) for file in files if file)
        source = key if has_own_files else (key.treatment,)
        if source not in self._hashes:
            self._hashes[source] = self.checked_market(treatment, key.seed).hashes
        return self._hashes[source]

    def _prepare(self, key: RunKey) -> RunTask:
        treatment = self._treatments[key.treatment]
        settings = treatment.for_seed(key.seed)
        market = self._market(treatment, settings)
        market = replace(market, dataset=cast(Dataset, None), kept_bands=KeptBands())
        index = self._dataset_index(treatment.data, settings)
        return RunTask(key, market, settings, index, treatment.has_truthful_run)

    def _dataset_index(self, data: Dataset | Path | None, settings: Settings) -> int:
        """Where a dataset is in `datasets`. It is read if it is not there yet."""
        source = (data, settings["layout"], settings["stations"])
        if source not in self._dataset_indexes:
            dataset = api.open_dataset(data, settings)
            if isinstance(data, Dataset):
                dataset = _with_hash_of_contents(dataset)
            self.datasets.append(SharedData(dataset, KeptBands()))
            self._dataset_indexes[source] = len(self.datasets) - 1
        return self._dataset_indexes[source]


def _with_hash_of_contents(dataset: Dataset) -> Dataset:
    """Hash a dataset that was passed in memory, where it may have been made or changed."""
    links = dataset.constraints
    digest = hashlib.sha256(repr((links.first_channel, dataset.stations)).encode())
    for array in (links.ids, links.domain, links.start, links.peer, links.rule):
        digest.update(array.tobytes())
    return replace(dataset, hashes={**dataset.hashes, "dataset": digest.hexdigest()})


def run_keys(treatments: Iterable[str], seeds: Iterable[int]) -> list[RunKey]:
    """Every treatment with every seed, treatment by treatment."""
    return [RunKey(treatment, seed) for treatment, seed in product(treatments, seeds)]


def fingerprint_of(summary: Summary) -> Fingerprint:
    """The fingerprint of a finished run, from its summary."""
    rest = _hash(summary["settings"], summary["input_hashes"], summary["versions"])
    return Fingerprint(_hash(summary.get("code", {})), rest)


def _hash(*records: object) -> str:
    return hashlib.sha256(json.dumps(records, sort_keys=True).encode()).hexdigest()
