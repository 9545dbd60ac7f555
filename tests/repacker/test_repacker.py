"""The package as a whole: what it imports, and running on other machines."""

import shutil
import subprocess
import sys
from multiprocessing import connection

from auction.workers import local
from tests.support import ROOT, needs_a_unix_shell


def test_the_repacker_never_imports_the_auction():
    sources = [path.read_text() for path in (ROOT / "repacker").rglob("*.py")]
    assert sources
    assert not [s for s in sources if "import auction" in s or "from auction" in s]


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
