"""The interference constraints of a SAT formula, made short by a greedy cover with cliques.

A link is *exclusive* if its two stations can share no channel. For a clique of such links, one
constraint a channel says that at most one of them is on it. Whatever no clique covers is a pair.
"""

from typing import NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.kernels.arrays import Flags, Graph, IntGrid, Ints
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.primitives import RULE_BITS, has_bit, links_of

_IN_CLIQUE = -1


class _Cover(NamedTuple):
    """The cover as it grows.

    Attributes:
        exclusive: Flags the exclusive links.
        member: Flags the rows that are in the formula, the new ones included.
        is_new: Flags the rows that are being added.
        covered: Flags the links that lie within a clique so far.
        clique: The rows of the clique that is being grown.
        shared: For each row, with how many of that clique it has an exclusive link.
        gain: For each row, how many of those links still need to be covered.
    """

    exclusive: Flags
    member: Flags
    is_new: Flags
    covered: Flags
    clique: Ints
    shared: Ints
    gain: Ints


@inlined
def _count_links(graph: Graph, cover: _Cover, joiner: int) -> None:
    """Bring `shared` and `gain` up to date, now that a row has joined the clique."""
    for link in links_of(graph, joiner):
        if cover.exclusive[link]:
            peer = graph.peer[link]
            cover.shared[peer] += 1
            if not cover.covered[link] and (cover.is_new[joiner] or cover.is_new[peer]):
                cover.gain[peer] += 1


@inlined
def _best_joiner(graph: Graph, cover: _Cover, size: int) -> int:
    """Return the member that extends the clique and covers most new links, or -1 if none does."""
    joiner = -1
    most_gain = 0
    for link in links_of(graph, cover.clique[0]):
        peer = graph.peer[link]
        if cover.member[peer] and cover.shared[peer] == size and cover.gain[peer] > most_gain:
            joiner = peer
            most_gain = cover.gain[peer]
    return joiner


@hot_loop
def _grow_clique(graph: Graph, cover: _Cover, first: int, second: int) -> int:
    """Grow a clique from the two ends of a link, mark its links as covered, and return its size."""
    size = 0
    joiner = first
    while joiner >= 0:
        cover.clique[size] = joiner
        size += 1
        _count_links(graph, cover, joiner)
        joiner = second if size == 1 else _best_joiner(graph, cover, size)
    clique = cover.clique[:size]
    for row in clique:
        cover.shared[row] = _IN_CLIQUE
    for row in clique:
        for link in links_of(graph, row):
            cover.covered[link] |= cover.shared[graph.peer[link]] == _IN_CLIQUE
    for row in clique:
        for link in links_of(graph, row):
            cover.shared[graph.peer[link]] = 0
            cover.gain[graph.peer[link]] = 0
    return size


@inlined
def _add_groups(graph: Graph, variable: IntGrid, clique: Ints, groups: list[np.int32]) -> None:
    """Append a group for each column: its size, and then the clique's variables for that column."""
    for column in range(graph.domain.shape[1]):
        size_at = len(groups)
        groups.append(np.int32(0))
        for row in clique:
            if graph.domain[row, column]:
                groups.append(variable[row, column])
        groups[size_at] = np.int32(len(groups) - size_at - 1)


@inlined
def _add_pairs(
    graph: Graph, variable: IntGrid, row: int, link: int, is_exclusive: bool, pairs: list[np.int32]
) -> None:
    """Append the two variables of each of a link's constraints, but for those that cliques hold."""
    peer = graph.peer[link]
    for peer_column in range(graph.domain.shape[1]):
        bits = graph.rule[link, peer_column]
        for bit in range(RULE_BITS):
            is_in_a_clique = is_exclusive and bit == REACH
            if has_bit(bits, bit) and not is_in_a_clique:
                pairs.append(variable[row, peer_column + bit - REACH])
                pairs.append(variable[peer, peer_column])


@kernel
def conflicts(
    graph: Graph, exclusive: Flags, variable: IntGrid, member: Flags, rows: Ints
) -> tuple[Ints, Ints]:
    """Make the rows members, and return their conflicts with all the members, as SAT variables.

    `variable` has one for each row and column. The first array holds groups of which at most one
    is true, each after its size. The second holds the remaining pairs, one after another.
    """
    stations = len(member)
    is_new = np.zeros(stations, np.bool_)
    for row in rows:
        member[row] = True
        is_new[row] = True
    covered = np.zeros(len(graph.peer), np.bool_)
    cover = _Cover(
        exclusive=exclusive,
        member=member,
        is_new=is_new,
        covered=covered,
        clique=np.zeros(stations, np.int32),
        shared=np.zeros(stations, np.int32),
        gain=np.zeros(stations, np.int32),
    )
    groups = [np.int32(0)][:0]  # an empty list, whose type numba can tell
    pairs = [np.int32(0)][:0]
    for row in rows:
        for link in links_of(graph, row):
            peer = graph.peer[link]
            if not member[peer]:
                continue
            if exclusive[link] and not covered[link]:
                size = _grow_clique(graph, cover, row, peer)
                _add_groups(graph, variable, cover.clique[:size], groups)
            if peer < row or not is_new[peer]:  # so a link between new rows counts from one end
                _add_pairs(graph, variable, row, link, exclusive[link], pairs)
    return np.array(groups, np.int32), np.array(pairs, np.int32)
