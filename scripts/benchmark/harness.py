"""The benchmark's options, and how it measures a whole process."""

import json
import os
import queue
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from scripts.benchmark import launcher

Command = Sequence[object]
Item = TypeVar("Item")

_SETS = ("us-2013", "ny-2015", "oklahoma-2015", "records")


class Measured(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak of its largest process
    result: Any


@dataclass(frozen=True)
class Bench:
    data: Path  # the folder that holds the markets
    out: Path
    quick: bool
    jobs: int
    seeds: int
    check_seconds: float
    baseline: Path | None  # a checkout of another release, to run side by side
    resume: bool  # whether to reuse the measurements that `out` has a record of

    def market(self, name: str) -> Path:
        return self.data / name

    @property
    def nation(self) -> Path:
        """The national market of 2015: the real file where it is present, or else its model."""
        for name in ("nov2015", "model-2015", "model-2015.zip"):
            if self.market(name).exists():
                return self.market(name)
        return self.market("nov2015")

    @property
    def largest_market(self) -> Path:
        """The nation, or New York for a quick benchmark."""
        if self.quick:
            return self.market("ny-2015")
        return self.nation

    def lacking_sets(self) -> list[str]:
        """List the sets of data that the sections need, and that have not been fetched."""
        lacking = [name for name in _SETS if not self.market(name).is_dir()]
        if not self.quick and not self.nation.exists():
            lacking.append("nov2015")
        return lacking

    def first_seeds(self, most: int, start: int = 1) -> range:
        """Return the seeds of a section that has so many, unless fewer were asked for."""
        count = 1 if self.quick else min(most, self.seeds)
        return range(start, start + count)

    def new_folder(self) -> Path:
        """Make an empty folder, which is removed when the benchmark ends."""
        return Path(tempfile.mkdtemp(dir=self.out / "scratch"))

    def auction(self, command: str, data: Path | None, **settings: object) -> Command:
        """Return an `auction` command that prints JSON. Its last word is its new run folder."""
        words: list[object] = ["auction", command]
        if data:
            words.append(data)
        for name, value in settings.items():
            flag = "--" + name.replace("_", "-")
            words.append(flag if value is True else f"{flag}={value}")
        return [*words, "--json", "--out", self.new_folder()]

    def small_market(self) -> Path:
        """Return a generated market of 20 stations, on which VCG ends at once."""
        folder = self.out / "scratch" / "small-market"
        if not folder.exists():
            self.measure(["repacker", "generate", folder, "--stations=20", "--seed=1"])
        return folder

    def measure(
        self,
        command: Command,
        core: int | None = None,
        code: Path | None = None,
        variables: Mapping[str, str] | None = None,
    ) -> Measured:
        """Run a module, or a script by its path, from the checkout `code`.

        With no core, it has the machine.
        """
        how = [] if isinstance(command[0], Path) else ["-m"]
        words = [sys.executable, *how, *map(str, command)]
        if core is not None:
            words = ["taskset", "-c", str(core), *words]
        with tempfile.NamedTemporaryFile("r") as report:
            launched = [sys.executable, launcher.__file__, report.name, *words]
            environment = {**os.environ, **(variables or {})}
            if code:
                environment["PYTHONPATH"] = str(code)
            ended = subprocess.run(
                launched, capture_output=True, text=True, cwd=code, env=environment, check=False
            )
            if ended.returncode:
                raise RuntimeError(f"{' '.join(words)} failed:\n{ended.stderr}")
            used = json.load(report)
        result = json.loads(ended.stdout) if ended.stdout.startswith("{") else ended.stdout
        found = Measured(**used, result=result)
        with (self.out / "measurements.jsonl").open("a") as log:
            print(json.dumps({"command": words, "code": str(code), **found._asdict()}), file=log)
        return found

    def measure_once(
        self, name: str, command: Command, core: int, code: Path | None = None
    ) -> Measured:
        """Measure the command and keep a record by this name, or when resuming read that record."""
        record = self.out / "runs" / f"{name.replace('/', '_')}.json"
        if self.resume and record.exists():
            return Measured(**json.loads(record.read_text()))
        measured = self.measure(command, core, code)
        record.parent.mkdir(exist_ok=True)
        record.write_text(json.dumps(measured._asdict()))
        return measured

    def on_one_core_each(self, commands: Mapping[str, Command]) -> dict[str, Measured]:
        """Call `measure_once` with each name and command, `jobs` at a time, on a core each."""

        def measure(name: str, core: int) -> Measured:
            return self.measure_once(name, commands[name], core)

        return dict(zip(commands, self.spread_over_cores(measure, commands), strict=True))

    def spread_over_cores(
        self, measure: Callable[[Item, int], Measured], items: Iterable[Item]
    ) -> list[Measured]:
        """Call `measure` with each item and a core that is free, `jobs` at a time."""
        cores: queue.SimpleQueue[int] = queue.SimpleQueue()
        for core in sorted(os.sched_getaffinity(0))[: self.jobs]:
            cores.put(core)

        def run(item: Item) -> Measured:
            core = cores.get()
            try:
                return measure(item, core)
            finally:
                cores.put(core)

        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(run, items))


def labelled(market: Path) -> str:
    """Name a market for a table's title."""
    name = market.name.removesuffix(".zip")
    return f"{name} (a model)" if name.startswith("model") else name


def stolen_seconds() -> float:
    """The CPU time that a virtual machine has lost to its neighbors since it started."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def worker(name: str, *arguments: object) -> Command:
    """Return the command that calls a job of `worker.py`."""
    return ["scripts.benchmark.worker", json.dumps([name, arguments], default=str)]
