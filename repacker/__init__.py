"""Decides whether TV stations fit into a set of channels, with answers that can be checked."""

from typing import TYPE_CHECKING

from repacker.lazy import lazy_exports

if TYPE_CHECKING:
    from repacker.bands import Band
    from repacker.checker import Checker, Limit, Result, Verdict
    from repacker.constraints import Constraints
    from repacker.dataset import Dataset, load
    from repacker.errors import InputError
    from repacker.explanation import Explanation, explain
    from repacker.files.plans import read_plan
    from repacker.files.stations import Station
    from repacker.problem import Problem
    from repacker.solvers.checkers import make_checker
    from repacker.synthetic import generate
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "bands": "Band",
            "checker": "Checker Limit Result Verdict",
            "solvers.checkers": "make_checker",
            "constraints": "Constraints",
            "dataset": "Dataset load",
            "errors": "InputError",
            "explanation": "Explanation explain",
            "files.plans": "read_plan",
            "files.stations": "Station",
            "problem": "Problem",
            "synthetic": "generate",
        },
    )

__version__ = "0.2.0"
__all__ = [
    "Band",
    "Checker",
    "Constraints",
    "Dataset",
    "Explanation",
    "InputError",
    "Limit",
    "Problem",
    "Result",
    "Station",
    "Verdict",
    "explain",
    "generate",
    "load",
    "make_checker",
    "read_plan",
]
