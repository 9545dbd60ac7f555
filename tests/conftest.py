import gc
import importlib
import json
import signal
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import repacker
from tests.support import SHARED, wait_for

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell's background job ignores Ctrl-C, and so would each process that a test starts."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


class Said(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def refusal(self):
        """The one line that bad input gets."""
        assert (self.code, self.out) == (2, "")
        assert self.err.startswith("error: ")
        assert self.err.count("\n") == 1
        return self.err


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(program, *words):
        monkeypatch.setattr(sys, "argv", [program, *map(str, words)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            importlib.import_module(f"{program}.cli").main()
        gc.unfreeze()
        return Said(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "fcc").is_dir():
        pytest.skip("the FCC data and exact answers are not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def new_york(shared):
    return repacker.load(shared / "fcc" / "ny-2015")


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """A generated market that is contested at channel 18 and takes a moment to run."""
    folder = tmp_path_factory.mktemp("data") / "town"
    repacker.generate(24, 3).save(folder)
    return folder


@pytest.fixture
def cluster(tmp_path):
    """Starts Dask's processes on this machine. One may be `lacking` the package."""
    pytest.importorskip("distributed", reason="needs the cluster extra")
    card = tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:

        def start(*words, **pipes):
            process = subprocess.Popen(list(map(str, words)), cwd=tmp_path, text=True, **pipes)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        def dask(*words, lacking, prelude=""):
            hide = "import sys; sys.modules['auction'] = None; " * lacking
            return start(
                sys.executable,
                "-c",
                f"{hide}{prelude}from dask.__main__ import main; main()",
                *words,
                *local,
            )

        def scheduler(lacking=False):
            dask("scheduler", "--port", 0, "--scheduler-file", card, lacking=lacking)
            wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
            return json.loads(card.read_text())["address"]

        def worker(address, lacking=False, prelude=""):
            words = ("worker", address, "--nthreads=1", "--no-nanny")
            return dask(*words, lacking=lacking, prelude=prelude)

        yield SimpleNamespace(scheduler=scheduler, worker=worker, start=start)
