"""Keeping a VCG search on disk while it runs, and reading it back for `--resume`."""

import time
from pathlib import Path
from typing import NamedTuple, cast

from auction.market.market import Market
from auction.results.columns import FORMAT_VERSION
from auction.results.evidence import PartEntry, Search
from auction.results.folder_files import CHECKPOINT, RUN_FOLDER_FILES, SEARCH
from auction.results.run_folder import read_json
from auction.settings.declared import DECLARED, MarketSettings, Settings, flag_of
from auction.settings.derived import recorded_settings
from repacker import InputError
from repacker.files.output import atomic, check_free, write_json
from repacker.files.scratch import contents_of
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.saved import restore, saved_parts
from repacker.packing.schedule import JobRunner
from repacker.support.notices import Notices

_EVERY_SECONDS = 2.0  # the most that a crash loses, beside the steps under way
_MOST_TIME_SAVING = 0.02  # of the run; a national search is slow to write
_SAME_TARGET = "clear_mhz"  # `max_channel` holds it too


class EarlierSearch(NamedTuple):
    """A saved search: its file, and what that holds."""

    path: Path
    content: Search

    def restore(self, problem: PackingProblem, runner: JobRunner, notices: Notices) -> None:
        """Give the problem whatever can be proved again, and warn of the rest."""
        if self.content["problem"] != problem.fingerprint:
            cause = "was made for other stations, values or impairing stations; use a new --out"
            raise InputError(cause, self.path)
        try:
            dropped = restore(problem, self.content["parts"], runner)
        except ValueError:
            raise InputError("is damaged, so it cannot be resumed", self.path) from None
        if dropped:
            notices.warn(
                f"dropped {dropped:,} of the saved cuts, plans and bounds, which failed their check"
            )


class Checkpoint:
    """Saves the search in the run folder, if any. An earlier run there stays whole till the end."""

    def __init__(
        self, market: Market, settings: Settings, folder: Path | None, overwrite: bool
    ) -> None:
        self._market = market
        self._folder = folder
        self._overwrite = overwrite
        self._next_due = 0.0
        saved_settings = recorded_settings(settings)
        names = [name for name in MarketSettings.__annotations__ if name != _SAME_TARGET]
        self._settings = {name: saved_settings[name] for name in names}
        self._settings["layout"] = market.dataset.layout
        self._hashes = dict(market.hashes)

    def content(self, problem: PackingProblem) -> Search:
        """Return the search as JSON, with the inputs that it is for."""
        return {
            "format_version": FORMAT_VERSION,
            "settings": self._settings,
            "input_hashes": self._hashes,
            "problem": problem.fingerprint,
            "parts": cast(list[PartEntry], saved_parts(problem)),
        }

    def save(self, problem: PackingProblem, *, now: bool = False) -> None:
        """Write the search if that is due, or `now`."""
        started = time.monotonic()
        is_due = now or started >= self._next_due
        if self._folder is None or not is_due:
            return
        check_free(self._folder, self._overwrite, RUN_FOLDER_FILES)
        self._overwrite = True  # what it holds is now our own
        with atomic(self._folder / CHECKPOINT, overwrite=True) as scratch:
            write_json(scratch, self.content(problem), compact=True)
        took = time.monotonic() - started
        self._next_due = started + max(_EVERY_SECONDS, took / _MOST_TIME_SAVING)

    def read(self) -> EarlierSearch | None:
        """Return the search that is in the folder. Raises `InputError` if it had other inputs.

        An empty folder has none, as when a search was killed before its first checkpoint was whole.
        """
        assert self._folder is not None
        if self._folder.is_dir() and not contents_of(self._folder):
            return None
        candidates = (self._folder / CHECKPOINT, self._folder / SEARCH)
        path = next(filter(Path.is_file, candidates), None)
        if path is None:
            raise InputError("holds no VCG search to resume", self._folder)
        content = read_json(path, Search)
        if difference := self._first_difference(content):
            raise InputError(f"was made with another {difference}; use a new --out", path)
        return EarlierSearch(path, content)

    def _first_difference(self, content: Search) -> str | None:
        """Name a flag or an input file that was another in a saved search."""
        for name, ours in self._settings.items():
            if ours != content["settings"].get(name, DECLARED[name].default):
                return flag_of(name)
        hashes = content["input_hashes"]
        for role in self._hashes | hashes:
            is_equal = self._hashes.get(role) == hashes.get(role)
            if not is_equal and not self._market.has_hash(role, hashes.get(role)):
                return f"{role} file"
        return None
