"""Breaking one rule in the engine: each mutant changes one operator, number or statement."""

import ast
import copy
import importlib
import inspect
import signal
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from types import CodeType

ENGINE = "budget continuous first_to_finish last_offers offers processing rounds state status"
FCC = "clock opening reserves stages stage_runner unneeded vacancy vhf_offers impairing vcg.prices"
MARKET = "build ledger_inputs licences market market_scoring revealed starting_plan volumes"
RULES = (
    "band_plan base_clock bidders impairment named_scoring paper_scoring reserves revenue scoring "
    "scoring_checks value_models"
)
MODULES = [
    *(f"auction.engine.{name}" for name in ENGINE.split()),
    *(f"auction.fcc.{name}" for name in FCC.split()),
    *(f"auction.market.{name}" for name in MARKET.split()),
    *(f"auction.rules.{name}" for name in RULES.split()),
]
SWAPS = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.Div: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any", "reversed": "list"}
LONGEST_RUN = 3  # seconds of computing, after which a mutant is taken to loop for ever


class Endless(BaseException):
    pass


@dataclass(frozen=True)
class Mutant:
    module: str
    function: str
    node: int  # its number, in the order of `ast.walk`
    change: str

    def __str__(self):
        return f"{self.module}.{self.function}, {self.change}"


def changed(node):
    """A copy of the node with one thing changed, or None if it has nothing to change."""
    new = copy.copy(node)
    if isinstance(node, ast.Compare) and type(node.ops[0]) in SWAPS:
        new.ops = [SWAPS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(node.op) in SWAPS:
        new.op = SWAPS[type(node.op)]()
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not | ast.USub):
        return node.operand
    elif isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        new.value = (not node.value) if isinstance(node.value, bool) else node.value + 1
    elif isinstance(node, ast.Name) and node.id in OPPOSITES:
        new.id = OPPOSITES[node.id]
    elif isinstance(node, ast.If):
        new.test = ast.Constant(False)
    elif is_an_action(node):
        return ast.Pass()
    else:
        return None
    return new


def is_an_action(node):
    if isinstance(node, ast.Assign):
        return isinstance(node.targets[0], ast.Attribute | ast.Subscript)
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)


def functions_in(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield node.name, node
        elif isinstance(node, ast.ClassDef):
            for name, method in functions_in(node):
                yield f"{node.name}.{name}", method


def source_tree(module):
    return ast.parse(inspect.getsource(importlib.import_module(module)))


def nodes_in(function):
    return [node for statement in function.body for node in ast.walk(statement)]


@cache
def all_mutants():
    mutants = []
    for module in MODULES:
        for name, function in functions_in(source_tree(module)):
            for number, node in enumerate(nodes_in(function)):
                if (new := changed(node)) is not None:
                    old, new = (ast.unparse(each).splitlines()[0] for each in (node, new))
                    mutants.append(Mutant(module, name, number, f"`{old}` to `{new}`"))
    return mutants


@cache
def mutated_code(mutant):
    tree = source_tree(mutant.module)
    target = nodes_in(dict(functions_in(tree))[mutant.function])[mutant.node]

    class Swap(ast.NodeTransformer):
        def visit(self, node):
            return changed(node) if node is target else self.generic_visit(node)

    code = compile(ast.fix_missing_locations(Swap().visit(tree)), "mutant", "exec")
    for name in mutant.function.split("."):
        inner = [each for each in code.co_consts if isinstance(each, CodeType)]
        code = next(each for each in inner if each.co_name == name)
    return code


@contextmanager
def broken(mutant):
    """Run the engine with the mutant's code. A run that does not end raises `Endless`."""

    def give_up(*_):
        raise Endless

    function = importlib.import_module(mutant.module)
    for name in mutant.function.split("."):
        function = vars(function)[name]
    function = getattr(function, "fget", getattr(function, "__func__", function))
    original = function.__code__
    function.__code__ = mutated_code(mutant)
    handler = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, LONGEST_RUN)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        function.__code__ = original


def with_functions_called(work):
    """What the work returns, and the module and name of each function that it called."""
    called = set()

    def note(frame, event, _):
        if event == "call":
            called.add((frame.f_globals.get("__name__"), frame.f_code.co_qualname))

    sys.setprofile(note)
    try:
        return work(), called
    finally:
        sys.setprofile(None)
