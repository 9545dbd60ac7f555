"""The compiled inner loops. Importing this package compiles them, or loads them from the cache.

They take the arrays of `Constraints`. A plan is a `column` array, with -1 for a station that is
off the air. Numba's cache notices a change only in a kernel's own file, so kernels never call
across files.
"""

from repacker.kernels.jit import announced

with announced():
    from repacker.kernels import (
        annealing,
        channel_paths,
        cliques,
        cover_tree,
        local_search,
        region_search,
        search,
        simplify,
    )

__all__ = [
    "annealing",
    "channel_paths",
    "cliques",
    "cover_tree",
    "local_search",
    "region_search",
    "search",
    "simplify",
]
