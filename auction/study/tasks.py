"""A study's runs as self-contained tasks, which need no file on the machine that runs them."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, cast

from auction import api
from auction.fcc.clock import ClockOptions
from auction.fcc.results.result_rows import versions
from auction.market.build import build_market
from auction.market.market import Market
from auction.outcome import Outcome
from auction.settings import Settings, files_of, recorded_settings
from auction.study.study_file import StudyFile
from auction.workers.task import Finished, Notify
from repacker import Dataset, InputError
from repacker.errors import quoted

# A treatment's folder is named by so many characters of its name, and so many of that name's hash.
_NAME_CHARACTERS = 40
_HASH_CHARACTERS = 8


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
        return f"treatment {quoted(self.treatment)}, seed {self.seed}"


@dataclass(frozen=True)
class RunTask:
    """One run of a study, as a `Task` for a worker.

    Attributes:
        key: Which run it is.
        market: Its market, without the dataset, which is sent once for all the tasks.
        settings: Its treatment's settings, with its seed.
        dataset_index: The index of its dataset among the study's.
    """

    key: RunKey
    market: Market
    settings: Settings
    dataset_index: int

    def perform(self, data: Dataset) -> Outcome:
        """Give the market its dataset back, and run the auction on one thread."""
        market = replace(self.market, dataset=data)
        return api.run_mechanism(market, self.settings, ClockOptions(threads=1))


class StudyInputs:
    """Reads each dataset of a study once, and prepares runs from it.

    Attributes:
        datasets: Those read so far. After `fingerprints`, all of the study's.
    """

    def __init__(self, study_file: StudyFile) -> None:
        self.datasets: list[Dataset] = []
        self._dataset_indexes: dict[tuple[object, ...], int] = {}  # by what each was read from
        self._treatments = {treatment.name: treatment for treatment in study_file.treatments}
        self._seeds = study_file.seeds

    def fingerprints(self, notify: Notify) -> dict[RunKey, str]:
        """The fingerprint that each run should have, which covers all of its inputs.

        This reads every input, so that a bad one shows now. Their notices go to `notify`, once
        each.
        """
        library_versions = versions()
        hashes_by_files: dict[tuple[object, ...], object] = {}
        notices: list[str] = []
        fingerprints = {}
        for key in run_keys(self._treatments, self._seeds):
            settings = self._treatments[key.treatment].for_seed(key.seed)
            files = (key.treatment, *files_of(settings).values())
            if files not in hashes_by_files:
                market = self._prepare(key).market
                hashes_by_files[files] = market.hashes
                notices += market.notices
            input_hashes = hashes_by_files[files]
            fingerprints[key] = _fingerprint(
                recorded_settings(settings), input_hashes, library_versions
            )
        notify(dict.fromkeys(notices))
        return fingerprints

    def tasks(self, keys: Iterable[RunKey]) -> Iterator[RunTask | Finished]:
        """Prepare each run when it is asked for. One that cannot be prepared has failed."""
        for key in keys:
            try:
                yield self._prepare(key)
            except InputError as error:  # a file has gone bad since it was checked
                yield Finished(key, str(error))

    def _prepare(self, key: RunKey) -> RunTask:
        """Build a run's market, which reads its values and other files."""
        treatment = self._treatments[key.treatment]
        settings = treatment.for_seed(key.seed)
        index = self._dataset_index(treatment.data, settings)
        market = build_market(self.datasets[index], settings)
        without_dataset = replace(market, dataset=cast(Dataset, None))
        return RunTask(key, without_dataset, settings, index)

    def _dataset_index(self, data: Path | None, settings: Settings) -> int:
        """Where a dataset is in `datasets`. It is read if it is not there yet."""
        source = (data, settings["layout"], settings["stations"])
        if source not in self._dataset_indexes:
            self.datasets.append(api.open_dataset(data, settings))
            self._dataset_indexes[source] = len(self.datasets) - 1
        return self._dataset_indexes[source]


def run_keys(treatments: Iterable[str], seeds: Iterable[int]) -> list[RunKey]:
    """Every treatment with every seed, treatment by treatment."""
    return [RunKey(treatment, seed) for treatment, seed in product(treatments, seeds)]


def fingerprint_of(summary: Mapping[str, Any]) -> str:
    """The fingerprint of a finished run, from its summary."""
    return _fingerprint(summary["settings"], summary.get("input_hashes"), summary.get("versions"))


def _fingerprint(settings: object, input_hashes: object, library_versions: object) -> str:
    """A hash of what a run's result depends on: its settings, its files and the libraries."""
    text = json.dumps([settings, input_hashes, library_versions], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
