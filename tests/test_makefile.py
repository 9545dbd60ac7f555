import shutil
import subprocess
import sys

from tests.support import ROOT, needs_a_unix_shell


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
