"""The versions on which a seed's result depends."""

from importlib import import_module

# The modules that decide a search's path, each with the name by which it is installed.
PACKAGES = {
    "repacker": "spectrum-repacker",
    "numpy": "numpy",
    "pysat": "python-sat",
    "ortools": "ortools",
}


def versions() -> dict[str, str]:
    """Return the version of each of those modules, as a run records them."""
    return {module: import_module(module).__version__ for module in PACKAGES}
