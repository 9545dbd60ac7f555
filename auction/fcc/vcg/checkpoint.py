"""Keeping a VCG search on disk while it runs, and reading it back for `--resume`."""

import time
from pathlib import Path
from typing import Any

from auction.market.market import Market
from auction.outcome import CHECKPOINT, FILES, FORMAT_VERSION, SEARCH, read_json
from auction.settings import MarketSettings, Settings, flag_of, portable
from repacker import InputError
from repacker.files.output import atomic, check_free, write_json
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.saved import restore, saved_parts
from repacker.packing.schedule import Runner

_EVERY_SECONDS = 2.0  # the most that a crash loses, beside the steps under way
_MOST_TIME_SAVING = 0.02  # of the run; a national search is slow to write
_SAME_TARGET = "clear_mhz"  # `max_channel` holds it too


class Checkpoint:
    """In the run folder, if there is one. An earlier run there stays whole until this one ends."""

    def __init__(
        self, market: Market, settings: Settings, folder: Path | None, overwrite: bool
    ) -> None:
        self.folder, self._overwrite, self._due = folder, overwrite, 0.0
        self._market = market
        chosen = portable(settings)
        names = [name for name in MarketSettings.__annotations__ if name != _SAME_TARGET]
        self._inputs = {
            "settings": {name: chosen[name] for name in names} | {"layout": market.data.layout},
            "input_hashes": dict(market.hashes),
        }
        self._earlier: tuple[Path, dict[str, Any]] | None = None

    def content(self, problem: PackingProblem) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            **self._inputs,
            "problem": problem.fingerprint,
            "parts": saved_parts(problem),
        }

    def save(self, problem: PackingProblem, *, now: bool = False) -> None:
        started = time.monotonic()
        if self.folder is None or (started < self._due and not now):
            return
        check_free(self.folder, self._overwrite, FILES)
        self._overwrite = True  # what it holds is now our own
        with atomic(self.folder / CHECKPOINT, overwrite=True) as scratch:
            write_json(scratch, self.content(problem), compact=True)
        took = time.monotonic() - started
        self._due = started + max(_EVERY_SECONDS, took / _MOST_TIME_SAVING)

    def read(self) -> None:
        """Find the earlier search, and refuse it if its inputs were others."""
        assert self.folder is not None
        path = next(filter(Path.is_file, (self.folder / n for n in (CHECKPOINT, SEARCH))), None)
        if path is None:
            raise InputError("holds no VCG search to resume", self.folder)
        saved = read_json(path, ("settings", "input_hashes", "problem", "parts"))
        for kind, ours in self._inputs.items():
            theirs = saved[kind] if isinstance(saved[kind], dict) else {}
            for name in (name for name in {**ours, **theirs} if ours.get(name) != theirs.get(name)):
                if kind == "input_hashes" and self._market.has_hash(name, theirs.get(name)):
                    continue
                what = flag_of(name) if kind == "settings" else f"{name} file"
                raise InputError(f"was made with another {what}; use a new --out", path)
        self._earlier = path, saved

    def restore(self, problem: PackingProblem, runner: Runner) -> list[str]:
        """Give the problem what can be proved again of the earlier search. Returns warnings."""
        assert self._earlier is not None
        path, saved = self._earlier
        if saved["problem"] != problem.fingerprint:
            cause = "was made for other stations, values or impairing stations; use a new --out"
            raise InputError(cause, path)
        try:
            dropped = restore(problem, saved["parts"], runner)
        except (ValueError, KeyError, TypeError):
            raise InputError("is damaged, so it cannot be resumed", path) from None
        words = f"dropped {dropped:,} of the saved cuts, plans and bounds, which failed their check"
        return [f"warning: {words}"] if dropped else []
