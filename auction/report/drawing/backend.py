"""Importing matplotlib whatever backend the environment names."""

import os
import sys
from contextlib import suppress


def import_matplotlib() -> None:
    """Import matplotlib, even if MPLBACKEND names a backend that is not installed.

    Matplotlib would fail at import, and Jupyter sets that variable for every command that it
    starts. We draw without a backend, so the variable is hidden for the import, and then applied
    for the user's own plots if it can be.
    """
    backend = None
    if "matplotlib" not in sys.modules:
        backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
