import gc
import importlib
import json
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import repacker
from tests.support import SHARED

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
