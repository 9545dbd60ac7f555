"""A hash of a Python object that is the same in every process, and changes when its code does.

A pickle would not do: it names a function in place of holding it, and its bytes depend on which
strings happen to be shared. So this walks the object. It follows the user's functions and classes
into their bytecode and the variables that they use, and takes a library's by name.
"""

import copyreg
import dis
import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

_OUR_PACKAGES = ("auction", "repacker")
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
_ATOMS = (type(None), bool, int, float, complex, str, bytes)
_READS_A_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME")
# What Python keeps in a class or a module that says where it stands, and not what it does.
_BOOKKEEPING = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"),
    *("__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__"),
    *("__annotations__", "__dataclass_fields__", "__warningregistry__", "_abc_impl"),
}


class Digest(NamedTuple):
    """An object's hash, and the user's own modules whose code went into it."""

    sha256: str
    modules: frozenset[str]


def is_users_module(name: object) -> bool:
    """Say whether a module is the user's own, and not ours, Python's or an installed library's."""
    package = str(name).partition(".")[0]
    if package == "__main__":
        return True
    if package in _OUR_PACKAGES or package in sys.stdlib_module_names:
        return False
    module = sys.modules.get(package)
    if module is None:  # it was run from a file, and not imported
        return True
    place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), "")
    return _LIBRARY_FOLDERS.isdisjoint(PurePath(place).parts)


def digest_of(thing: object) -> Digest:
    """Hash an object, with all the user's code and data that it refers to."""
    sha256 = hashlib.sha256()
    modules = set()
    numbers: dict[int, int] = {}  # of the objects met so far, by `id`
    kept = []  # alive, so that no `id` is used twice
    waiting = [thing]
    while waiting:
        item = waiting.pop()
        if type(item) in _ATOMS:
            sha256.update(_atom(item))
            continue
        if id(item) in numbers:
            sha256.update(b"again %d;" % numbers[id(item)])
            continue
        if type(item) is not tuple:  # Python shares equal tuples, or not, as it likes
            numbers[id(item)] = len(numbers)
            kept.append(item)
        module = _users_module_of(item)
        if module is not None:
            modules.add(module)
        parts = _parts_of_data(item) if module is None else _parts_of_code(item)
        sha256.update(b"parts %d;" % len(parts))
        waiting += reversed(parts)
    return Digest(sha256.hexdigest(), frozenset(modules))


def _atom(item: object) -> bytes:
    if isinstance(item, bytes):
        return b"bytes %d;" % len(item) + item
    text = hex(item) if type(item) is int else ascii(item)  # `repr` refuses a very long number
    return f"{text};".encode()


def _users_module_of(item: object) -> str | None:
    """The name of the user's module that is this item, or defines it as a class or a function."""
    if isinstance(item, ModuleType):
        name = item.__name__
    elif isinstance(item, FunctionType):
        name = str(item.__globals__.get("__name__"))
    elif isinstance(item, type):
        name = item.__module__
    else:
        return None
    return name if is_users_module(name) else None


def _parts_of_code(item: Any) -> list[object]:
    """What a module, a class or a function of the user's does depends on these."""
    if isinstance(item, FunctionType):
        used = {name: item.__globals__.get(name) for name in _globals_read_by(item.__code__)}
        return [item.__code__, item.__defaults__, item.__kwdefaults__, _enclosed_by(item), used]
    members = {name: vars(item)[name] for name in sorted(vars(item).keys() - _BOOKKEEPING)}
    return [getattr(item, "__bases__", ()), members]


def _globals_read_by(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in _READS_A_GLOBAL:
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_read_by(constant)


def _enclosed_by(function: FunctionType) -> list[object]:
    """The variables that a function has from the function that defined it."""
    variables = []
    for cell in function.__closure__ or ():
        try:
            variables.append(cell.cell_contents)
        except ValueError:  # it has not been assigned yet
            variables.append(None)
    return variables


def _parts_of_data(item: Any) -> list[object]:
    """What anything but the user's modules, classes and functions consists of."""
    if type(item) in (tuple, list):
        return [type(item).__name__, *item]
    if type(item) is dict:
        return ["dict", *item.keys(), *item.values()]
    if isinstance(item, set | frozenset):  # whose order differs from process to process
        return ["set", *sorted(item, key=_place_in_a_set)]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names, item.co_varnames]
    if isinstance(item, ModuleType | type):
        return [getattr(item, "__module__", None), item.__name__]
    if isinstance(item, property):
        return [item.fget, item.fset]
    if isinstance(item, cached_property):
        return [item.func]
    if wrapped := _function_within(item):
        return [type(item), wrapped]
    if isinstance(item, FunctionType):
        return [item.__module__, item.__qualname__]
    return _parts_as_pickled(item)


def _place_in_a_set(member: object) -> str:
    """What a set's members are sorted by. Other objects than these may come in any order."""
    if type(member) in _ATOMS or isinstance(member, Enum):
        return ascii(member)
    if isinstance(member, tuple):
        return str([_place_in_a_set(part) for part in member])
    if isinstance(member, frozenset):
        return str(sorted(map(_place_in_a_set, member)))
    return type(member).__name__


def _function_within(item: object) -> object:
    """The function that a decorator wraps, such as `staticmethod`, a cache or a compiler."""
    try:
        return object.__getattribute__(item, "__wrapped__")
    except AttributeError:
        return None


def _parts_as_pickled(item: Any) -> list[object]:
    """What an object gives to be pickled, without its caches. One that cannot be has its type."""
    try:
        reducer = copyreg.dispatch_table.get(type(item))
        reduced = reducer(item) if reducer else item.__reduce_ex__(4)
    except Exception:  # an open file or a lock, for example
        return [type(item)]
    if isinstance(reduced, str):
        return [reduced]
    parts: list[object] = []
    for part in reduced:
        if isinstance(part, dict):
            part = {name: part[name] for name in part if not _is_cache(item, name)}
        parts.append(list(part) if isinstance(part, Iterator) else part)
    return parts


def _is_cache(item: object, name: object) -> bool:
    return isinstance(name, str) and isinstance(getattr(type(item), name, None), cached_property)
