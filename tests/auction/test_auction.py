import inspect
import os
import shutil
import subprocess

import numpy as np
import pytest

import auction
import repacker
from tests.support import command, contents


@pytest.mark.slow
def test_the_same_seed_gives_the_same_bytes(town, tmp_path):
    shutil.copytree(town, tmp_path / "elsewhere")
    for number, (data, seed) in enumerate([(town, 7), (tmp_path / "elsewhere", 7), (town, 8)]):
        words = ("run", data, "--vhf", "--max-channel", 18, "--seed", seed)
        environment = os.environ | {"PYTHONHASHSEED": str(number)}
        out = tmp_path / str(number)
        subprocess.run(command("auction", *words, "--out", out), env=environment, check=True)
    assert contents(tmp_path / "0") == contents(tmp_path / "1") != contents(tmp_path / "2")


@pytest.mark.slow
def test_no_enum_is_handed_to_numpy(town, monkeypatch):
    """Numpy asks an operand's class for its hooks, and drops any error from that, even Ctrl-C."""
    asked_from = set()

    def watched(cls, name):
        if name.startswith("__array"):
            caller = inspect.currentframe().f_back
            asked_from.add(f"{caller.f_code.co_filename}:{caller.f_lineno}")
        raise AttributeError(name)

    monkeypatch.setattr(type(repacker.Band), "__getattr__", watched, raising=False)
    auction.run(town, max_channel=29, final_max_channel=31, vhf=True, scoring="interference")
    auction.audit(town, auction.run(town, max_channel=18, minimise_moves=True))
    auction.vcg(town, max_channel=18, effort="quick", workers=1)
    assert asked_from == set()
    np.zeros(1) + repacker.Band.UHF
    assert len(asked_from) == 1
