"""The decorators that mark a function for numba, the just-in-time compiler."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_origin, get_type_hints

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}


def kernel(function: Function) -> Function:
    """Mark a function that Python calls, to be compiled for the types that it is annotated with.

    Those are `int`, `float`, `bool`, the types of `arrays.py`, and NamedTuples of them. It runs
    without Python's global lock, so that two threads can search at once. Numba keeps the machine
    code beside the source, or in the user's cache folder if the install is read-only.
    """
    annotations = get_type_hints(function, include_extras=True)
    del annotations["return"]
    signature = tuple(_numba_type(annotation) for annotation in annotations.values())
    # Numba's cache notices a change only in the kernel's own file, but it goes by this name.
    function.__qualname__ += "_" + _version_of(signature)
    try:
        dispatcher = numba.njit(function, cache=True, nogil=True, no_cfunc_wrapper=True)
    except (RuntimeError, OSError):  # there is nowhere to keep a cache
        dispatcher = numba.njit(function, nogil=True, no_cfunc_wrapper=True)
    dispatcher.declared_signature = signature
    return cast(Function, dispatcher)


def hot_loop(function: Function) -> Function:
    """Mark a kernel's helper that allocates nothing. It is spared the counting of references."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(function, error_model="numpy", **options))


def inlined(function: Function) -> Function:
    """Mark a helper whose body is copied into its caller, so that calling it costs nothing."""
    return cast(Function, numba.njit(function, inline="always"))


def _numba_type(annotation: Any) -> Any:
    """Translate the annotation of a kernel's argument."""
    if get_origin(annotation) is Annotated:
        return annotation.__metadata__[0]
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    fields = get_type_hints(annotation, include_extras=True)
    field_types = [_numba_type(field) for field in fields.values()]
    return numba.types.BaseTuple.from_types(field_types, annotation)


def _version_of(signature: tuple[Any, ...]) -> str:
    """Return a short hash of all the kernels' source, and of the fields of a kernel's records."""
    fields = [getattr(argument, "fields", None) for argument in signature]
    return hashlib.sha256(_source_hash() + repr(fields).encode()).hexdigest()[:8]


@cache
def _source_hash() -> bytes:
    """Hash every file of this folder but the tuned numbers, which are not compiled in."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    sources = [file.read_bytes() for file in files if file.name != "walk_parameters.py"]
    return hashlib.sha256(b"".join(sources)).digest()
