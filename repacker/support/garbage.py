"""Keeping Python's garbage collector from slowing a run."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# Reading files and running an auction make many objects and next to no cycles. By default Python
# looks for cycles after every 700 new objects, which takes about a twentieth of a draft run.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@contextmanager
def seldom_collected() -> Iterator[None]:
    """Look for garbage seldom meanwhile, and then put back the caller's setting."""
    callers = gc.get_threshold()
    # At 0 the caller has turned collection off. At our value, another thread is to put it back.
    if not 0 < callers[0] < _OBJECTS_BETWEEN_COLLECTIONS:
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*callers)
