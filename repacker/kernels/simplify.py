"""Making a problem smaller: choosing the stations near some others, and setting stations aside.

`member` flags the stations that are in the problem. All others are ignored.
"""

import numpy as np

from repacker.kernels.arrays import Bytes, Flags, Floats, Graph, Ints
from repacker.kernels.jit import hot_loop, kernel
from repacker.kernels.primitives import links_of

_TAKEN = -1e300  # so far below any sum of ties that the row is never chosen again


@kernel
def with_neighbours(graph: Graph, member: Flags, rows: Ints) -> Flags:
    """Flag the rows, and the members that are linked to them."""
    near = np.zeros(len(member), np.bool_)
    for row in rows:
        near[row] = True
        for link in links_of(graph, row):
            near[graph.peer[link]] |= member[graph.peer[link]]
    return near


@kernel
def connected(graph: Graph, member: Flags, first_rows: Ints) -> Ints:
    """List the first rows and the members connected to them, the nearest first."""
    seen = np.zeros(len(member), np.bool_)
    queue = np.empty(len(member), np.int32)
    count = 0
    for row in first_rows:
        seen[row] = True
        queue[count] = row
        count += 1
    visited = 0
    while visited < count < len(member):
        for link in links_of(graph, queue[visited]):
            peer = graph.peer[link]
            if member[peer] and not seen[peer]:
                seen[peer] = True
                queue[count] = peer
                count += 1
        visited += 1
    return queue[:count]


@hot_loop
def _most_attractive(ties_to_taken: Floats, interest: Floats) -> int:
    """Return the row whose ties times its interest are greatest, or -1 if none has any."""
    best_row = -1
    greatest = 0.0
    for row in range(len(interest)):
        attraction = ties_to_taken[row] * interest[row]
        if attraction > greatest:
            best_row = row
            greatest = attraction
    return best_row


@kernel
def most_tied(graph: Graph, tie: Floats, interest: Floats, first_rows: Ints, most: int) -> Ints:
    """List the first rows, then up to `most` in all, each the most tied to those before it.

    `tie` is the strength of each link. It is weighted by the `interest` of both its rows.
    """
    ties_to_taken = np.zeros(len(interest))
    rows = np.empty(most, np.int32)
    for count in range(most):
        if count < len(first_rows):
            row = first_rows[count]
        else:
            row = _most_attractive(ties_to_taken, interest)
        if row < 0:
            return rows[:count]
        rows[count] = row
        ties_to_taken[row] = _TAKEN
        for link in links_of(graph, row):
            ties_to_taken[graph.peer[link]] += tie[link] * interest[row]
    return rows


@hot_loop
def _always_fits(graph: Graph, most_blocked: Bytes, member: Flags, row: int, size: int) -> bool:
    """Return whether the row's domain, of this size, has more channels than members can block."""
    room = size
    for link in links_of(graph, row):
        if member[graph.peer[link]]:
            room -= most_blocked[link]
        if room <= 0:
            break
    return room > 0


@kernel
def peel(graph: Graph, most_blocked: Bytes, domain_size: Ints, member: Flags, rows: Ints) -> Ints:
    """Take out of `member`, again and again, the rows that fit whatever their neighbors do.

    These are SATFC's underconstrained stations. `most_blocked` is the most channels that each
    link's peer can block. Returns the rows taken out, in an order in which each is sure to find a
    free channel: the last one out is the first one back.
    """
    peeled = np.empty(len(rows), np.int32)
    first = len(rows)
    changed = True
    while changed:
        changed = False
        for row in rows:
            if member[row] and _always_fits(graph, most_blocked, member, row, domain_size[row]):
                member[row] = False
                first -= 1
                peeled[first] = row
                changed = True
    return peeled[first:]
