"""Closed streams, a damaged compiler cache, and a C long of 32 bits."""

import os
import shlex
import subprocess
import sys

import pytest
from pysat.examples.genhard import PHP
from pysat.solvers import Glucose4

from repacker import Limit
from repacker.solvers import meter
from repacker.solvers.meter import WorkMeter, solve
from tests.support import ROOT, command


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
