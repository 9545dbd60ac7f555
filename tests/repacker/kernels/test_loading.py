"""Kernels are compiled once, only if needed, and never on a time limit's clock."""

import errno
import os
import subprocess
import sys

import pytest

from repacker.kernels import loading
from tests.support import ROOT, command

LINE = ROOT / "data" / "three-stations"
MODULES = ["first", "second", "third"]

# Numba runs `note` only when it compiles the kernel, so the log has a line for each time.
TINY = """
from numba.extending import overload
from repacker.kernels.jit import kernel

def note(): ...

@overload(note)
def _():
    with open({log!r}, "a") as log:
        print(__name__, file=log)
    return lambda: None

@kernel
def double(x: int) -> int:
    note()
    return 2 * x
"""


@pytest.fixture
def tiny(tmp_path):
    """Starts processes that load some of three tiny modules, and call a kernel of the first."""
    for name in MODULES:
        (tmp_path / f"{name}.py").write_text(TINY.format(log=str(tmp_path / "log")))
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}

    def start(modules=("first",), **variables):
        script = (
            f"from repacker.kernels.loading import load; load({modules!r})\n"
            "import first; print(first.double(21))"
        )
        return subprocess.Popen(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=environment | variables,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )

    return start


def said(process):
    out, err = process.communicate()
    assert out == "42\n", err
    return err


def compiled(folder):
    return sorted((folder / "log").read_text().split())


def test_every_module_that_has_kernels_is_listed_for_loading():
    files = (ROOT / "repacker").rglob("*.py")
    with_kernels = [file for file in files if "\n@kernel\n" in file.read_text(encoding="utf-8")]
    modules = [".".join(file.relative_to(ROOT).with_suffix("").parts) for file in with_kernels]
    assert sorted(modules) == sorted(loading.FOR_PACKING)


@pytest.mark.slow
def test_processes_that_start_together_compile_each_module_once(tiny, tmp_path):
    processes = [tiny(MODULES) for _ in range(3)]
    assert "Compiling" in "".join(map(said, processes))
    assert said(tiny(MODULES)) == ""
    assert compiled(tmp_path) == MODULES


def test_without_real_locks_nobody_waits_for_a_killed_process(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "no locks on this file system")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported)
    left_behind = tmp_path / "module.lock"
    left_behind.write_text("1\nanother-node\n")
    with loading._locked(str(left_behind), wait=False) as is_ours:
        assert is_ours


@pytest.mark.slow
@pytest.mark.parametrize("words", ["auction run", "auction vcg", "repacker clear --max-channel 14"])
def test_a_disabled_compiler_is_refused_in_one_line(words, tmp_path):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        command(*words.split(), LINE), cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "NUMBA_DISABLE_JIT" in done.stderr


@pytest.mark.slow
def test_a_truncated_cache_file_is_compiled_again(tiny, tmp_path):
    said(tiny())
    for suffix in ("nbi", "nbc"):
        (file,) = tmp_path.glob(f"__pycache__/*.{suffix}")
        file.write_bytes(file.read_bytes()[:100])
        assert "Compiling" in said(tiny())
    assert said(tiny()) == ""
    assert compiled(tmp_path) == ["first"] * 3


@pytest.mark.slow
def test_an_install_that_cannot_be_written_uses_the_users_cache_or_names_the_variable(
    tiny, tmp_path
):
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file, in which not even root can make a folder
    assert "set NUMBA_CACHE_DIR" in said(tiny(HOME=str(blocked), XDG_CACHE_HOME=str(blocked)))
    home = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "home"))
    assert said(tiny(**home)) == "Compiling the search kernels; later runs reuse them.\n"
    assert said(tiny(**home)) == ""


@pytest.mark.slow
def test_a_first_run_with_the_greedy_checker_compiles_no_search(tmp_path):
    words = command("auction", "run", LINE, "--values", LINE / "values.csv", "--checker=greedy")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    subprocess.run(words, cwd=tmp_path, env=environment, check=True, capture_output=True)
    modules = {file.name.split(".")[0] for file in tmp_path.glob("cache/*/*.nbi")}
    assert modules == {"placing"}


# Reading a kernel from the cache and compiling it are the same call, so this slows both alike.
WATCHED = """
import sys, time
from numba.core.dispatcher import Dispatcher
import auction, repacker

now, skipped = time.monotonic, [0]
time.monotonic = lambda: now() + skipped[0]
compile = Dispatcher.compile

def slow_compile(kernel, signature):
    skipped[0] += 1000
    return compile(kernel, signature)

Dispatcher.compile = slow_compile
town = repacker.load(sys.argv[1])
uhf = town.constraints.restrict(dict.fromkeys(town.constraints.stations, range(14, 19)))
limit = repacker.Limit(timeout=500)
assert {claim}
assert skipped[0]
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim",
    [
        "auction.run(town, max_channel=18, timeout=500).summary['checks']['timeout'] == 0",
        "repacker.Problem(uhf.only(uhf.stations[:8])).solve('sat', limit).verdict != 'timeout'",
        "repacker.explain(uhf, uhf.stations, limit).minimal",
        "auction.vcg(town, max_channel=18, time_limit=500, workers=1).summary['optimal']",
        "repacker.clear(town, 18, time_limit=500).optimal",
    ],
    ids=["run", "sat", "explain", "vcg", "clear"],
)
def test_no_time_limit_pays_for_compiling(claim, town):
    """The clock jumps past the limit whenever a kernel is loaded."""
    script = WATCHED.format(claim=claim)
    done = subprocess.run([sys.executable, "-c", script, town], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
