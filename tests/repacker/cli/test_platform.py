"""Other machines: closed streams, the compiler's cache, Windows' limits, and other Pythons."""

import os
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from multiprocessing import connection
from pathlib import Path

import pytest
from pysat.examples.genhard import PHP
from pysat.solvers import Glucose4

from auction.workers import local
from repacker import InputError, Limit
from repacker.files.output import atomic
from repacker.search import meter
from repacker.search.meter import WorkMeter, solve
from tests.support import ROOT, command, contents


@pytest.mark.parametrize("closed", [">&-", "2>&-", "<&- >&- 2>&-"])
def test_closed_streams_change_no_exit_code(tmp_path, closed):
    data = ROOT / "data" / "three-stations"
    for words, code in (
        (("repacker", "check", data), 1),
        (("repacker", "info", "nowhere"), 2),
        (("auction", "run", data, "--progress"), 0),
    ):
        line = f"{shlex.join(command(*words))} {closed}"
        done = subprocess.run(["bash", "-c", line], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stdout + done.stderr) == (code, False)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_cache_file_is_compiled_again(tmp_path, suffix):
    (tmp_path / "double.py").write_text(
        "from repacker.kernels.jit import kernel\n"
        "@kernel('i8')\ndef double(x): return 2 * x\n"
        "print(double(21), sum(double.stats.cache_hits.values()))\n"
    )
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}

    def run():
        words = [sys.executable, tmp_path / "double.py"]
        return subprocess.check_output(words, text=True, env=environment).split()

    assert run() == ["42", "0"]
    (file,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    file.write_bytes(file.read_bytes()[:100])
    assert (run(), run()) == (["42", "0"], ["42", "1"])


def test_exact_effort_is_handed_to_the_solver_in_32_bit_slices():
    class Slow:
        def __init__(self):
            self.budgets = []
            self.prop_budget = self.budgets.append
            self.clear_interrupt = self.interrupt = lambda: None

        def accum_stats(self):
            return {"propagations": sum(self.budgets)}

        def solve_limited(self, *_, **__):
            return False if sum(self.budgets) > 2**33 else None

    solver = Slow()
    assert solve(solver, WorkMeter(Limit("exact"))) is False
    assert max(solver.budgets) < 2**31


def test_a_solver_that_misreads_its_budget_is_stopped_from_outside(monkeypatch):
    """Eleven pigeons in ten holes, which Glucose refutes only after a long search."""

    class Unbudgeted(Glucose4):
        def prop_budget(self, budget):
            super().prop_budget(budget + 2**40)

    monkeypatch.setattr(meter, "_BUDGET_IS_RELIABLE", False)
    with Unbudgeted(bootstrap_with=PHP(10).clauses) as solver:
        assert solve(solver, WorkMeter(Limit("exact")), most=1_000) is None


def test_with_nowhere_to_cache_the_variable_is_named(tmp_path):
    (tmp_path / "double.py").write_text(
        "from repacker.kernels.jit import announced, kernel\n"
        "with announced():\n"
        "    @kernel('i8')\n    def double(x): return 2 * x\n"
    )
    (tmp_path / "__pycache__").touch()  # a file, in which not even root can make a folder
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "__pycache__"))

    def said(**more):
        words = [sys.executable, tmp_path / "double.py"]
        return subprocess.run(words, capture_output=True, text=True, env=environment | more).stderr

    assert "set NUMBA_CACHE_DIR" in said()
    assert "later runs reuse them" in said(NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert said(NUMBA_CACHE_DIR=str(tmp_path / "cache")) == ""


@pytest.mark.parametrize(("refusals", "kept"), [(3, "new"), (100, "old")])
def test_a_rename_waits_for_a_scanner(tmp_path, monkeypatch, refusals, kept):
    replace, tries = Path.replace, count()

    def held_open(source, target):
        if source.name == "new" and next(tries) < refusals:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "file").write_text("old")
    monkeypatch.setattr(Path, "replace", held_open)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    with suppress(InputError), atomic(tmp_path / "out", True, ["file"]) as scratch:
        (scratch / "file").write_text("new")
    assert contents(tmp_path) == {"out/file": kept.encode()}


def test_no_wait_takes_more_handles_than_windows_allows(monkeypatch):
    def as_on_windows(pipes, timeout):
        assert len(pipes) <= 63
        return connection.wait(pipes, timeout)

    monkeypatch.setattr(local, "wait", as_on_windows)
    ours, theirs = map(list, zip(*(connection.Pipe() for _ in range(130)), strict=True))
    assert local._ready(ours) == []
    for at in (0, 64, 129):
        theirs[at].send("done")
    assert local._ready(ours) == [ours[0], ours[64], ours[129]]


def test_make_passes_over_a_python_that_is_too_new(tmp_path):
    """Stand-ins run the Makefile's test with another version number, and stop at `-m venv`."""

    def python(name, minor):
        (tmp_path / name).write_text(
            f"#!{sys.executable}\nimport sys\n"
            f"if sys.argv[1] == '-m': sys.exit('chose {name}')\n"
            f"sys.version_info = (3, {minor}, 0)\nexec(sys.argv[2])\n"
        )
        (tmp_path / name).chmod(0o755)

    def said():
        words = [shutil.which("make"), "-f", ROOT / "Makefile", "install"]
        environment = {"PATH": str(tmp_path)}
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, env=environment)
        return done.stderr

    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    python("python3", 15)
    assert "needs Python 3.11 to 3.14" in said()
    python("python3.13", 13)
    assert "chose python3.13" in said()
