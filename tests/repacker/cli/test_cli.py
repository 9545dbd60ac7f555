import subprocess
import sys

import pytest


@pytest.mark.parametrize("package", ["repacker", "auction"])
def test_help_imports_nothing_heavy(package):
    words = [sys.executable, "-X", "importtime", "-m", package, "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "Commands:" in done.stdout
    assert not [name for name in ("numpy", "pandas", "numba") if name in done.stderr]
