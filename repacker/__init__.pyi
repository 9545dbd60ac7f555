from .assignment import Assignment, assign
from .bands import Band
from .checker import Checker, Limit, Result, Verdict
from .clearing import Clearing, clear
from .constraints import Constraints
from .data.synthetic import generate
from .dataset import Dataset, load
from .explanation import Explanation, explain
from .files.plans import read_plan
from .files.stations import Station
from .problem import Problem
from .solvers.checkers import make_checker
from .support.errors import InputError

__version__: str
__all__ = [
    "Assignment",
    "Band",
    "Checker",
    "Clearing",
    "Constraints",
    "Dataset",
    "Explanation",
    "InputError",
    "Limit",
    "Problem",
    "Result",
    "Station",
    "Verdict",
    "assign",
    "clear",
    "explain",
    "generate",
    "load",
    "make_checker",
    "read_plan",
]
