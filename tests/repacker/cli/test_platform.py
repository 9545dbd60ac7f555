"""Other machines: closed streams, Windows' limits, and other Pythons."""

import shlex
import shutil
import subprocess
import sys
import time
from contextlib import nullcontext
from itertools import count
from multiprocessing import connection
from pathlib import Path

import pytest

from auction.workers import local
from repacker import InputError
from repacker.files.output import atomic
from tests.support import ROOT, command, contents, needs_a_unix_shell


@pytest.mark.slow
@pytest.mark.parametrize("closed", [">&-", "2>&-", "<&- >&- 2>&-"])
@needs_a_unix_shell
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
    refusal = pytest.raises(InputError, match="denied") if kept == "old" else nullcontext()
    with refusal, atomic(tmp_path / "out", True, ["file"]) as scratch:
        (scratch / "file").write_text("new")
    assert contents(tmp_path) == {"out/file": kept.encode()}


def test_no_wait_takes_more_handles_than_windows_allows(monkeypatch):
    def as_on_windows(pipes, timeout):
        assert len(pipes) <= 63
        return connection.wait(pipes, timeout)

    monkeypatch.setattr(local, "wait", as_on_windows)
    ours, theirs = map(list, zip(*(connection.Pipe() for _ in range(130)), strict=True))
    assert local._readable_pipes(ours) == []
    for at in (0, 64, 129):
        theirs[at].send("done")
    assert local._readable_pipes(ours) == [ours[0], ours[64], ours[129]]


@needs_a_unix_shell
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
