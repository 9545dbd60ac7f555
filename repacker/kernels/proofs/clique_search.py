"""Finding cliques, by the Bron-Kerbosch algorithm with Tomita's choice of pivot, on bitsets.

A link is *exclusive* if its two stations can share no channel. A clique of such links needs a
channel for each of its stations. Its *slack* is its channels less its stations, so a clique with
negative slack cannot be packed.
"""

from typing import NamedTuple

import numpy as np

from repacker.kernels.arrays import FlagGrid, Flags, Graph, Ints, LongGrid, Longs
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.primitives import links_of, lowest_bit, popcount


class _Search(NamedTuple):
    """The stack of the search. A set of vertices is a row of words, with 64 vertices to a word.

    Attributes:
        neighbours: For each vertex, the set of its neighbors.
        clique: The vertex that was chosen at each depth.
        candidates: At each depth, the vertices that could join the clique.
        excluded: At each depth, those that could too, but whose cliques have all been listed.
        branches: At each depth, the candidates that are still to be tried.
    """

    neighbours: LongGrid
    clique: Longs
    candidates: LongGrid
    excluded: LongGrid
    branches: LongGrid


@inlined
def _size_of(vertices: Longs) -> int:
    size = 0
    for word in range(len(vertices)):
        size += popcount(vertices[word])
    return size


@inlined
def _first_of(vertices: Longs) -> int:
    """Return the lowest vertex of a set, or -1 if it is empty."""
    vertex = -1
    for word in range(len(vertices) - 1, -1, -1):
        if vertices[word]:
            vertex = 64 * word + lowest_bit(vertices[word])
    return vertex


@inlined
def _choose_pivot(search: _Search, depth: int) -> int:
    """Return the vertex with most neighbors among the candidates. -1 means a maximal clique."""
    candidates = search.candidates[depth]
    pivot = -1
    most_shared = -1
    for word in range(len(candidates)):
        untried = candidates[word] | search.excluded[depth, word]
        while untried:
            vertex = 64 * word + lowest_bit(untried)
            untried &= untried - 1
            shared = 0
            for other_word in range(len(candidates)):
                shared += popcount(candidates[other_word] & search.neighbours[vertex, other_word])
            if shared > most_shared:
                pivot = vertex
                most_shared = shared
    return pivot


@inlined
def _descend(search: _Search, depth: int, vertex: int) -> None:
    """Add the vertex to the clique, set up the next depth, and exclude it from this one."""
    search.clique[depth] = vertex
    for word in range(search.neighbours.shape[1]):
        neighbours = search.neighbours[vertex, word]
        search.candidates[depth + 1, word] = search.candidates[depth, word] & neighbours
        search.excluded[depth + 1, word] = search.excluded[depth, word] & neighbours
    bit = 1 << (vertex & 63)
    search.branches[depth, vertex >> 6] ^= bit
    search.candidates[depth, vertex >> 6] ^= bit
    search.excluded[depth, vertex >> 6] |= bit


@hot_loop
def _list_cliques(search: _Search, only_largest: bool, nodes: int, cliques: FlagGrid) -> int:
    """Search from the root, write the cliques that it meets, and return their number."""
    count = 0
    largest = 0
    depth = 0
    is_new_node = True
    while depth >= 0 and nodes > 0:
        if is_new_node:
            is_new_node = False
            nodes -= 1
            if only_largest and depth + _size_of(search.candidates[depth]) <= largest:
                depth -= 1
                continue
            pivot = _choose_pivot(search, depth)
            if pivot < 0:
                if only_largest:  # it takes the place of the largest so far
                    largest = depth
                    count = 0
                    for vertex in range(cliques.shape[1]):
                        cliques[0, vertex] = False
                for level in range(depth):
                    cliques[count, search.clique[level]] = True
                count += 1
                depth -= 1
                continue
            for word in range(search.neighbours.shape[1]):
                beside_pivot = search.neighbours[pivot, word]
                search.branches[depth, word] = search.candidates[depth, word] & ~beside_pivot
        vertex = _first_of(search.branches[depth])
        if vertex < 0:
            depth -= 1
        else:
            _descend(search, depth, vertex)
            depth += 1
            is_new_node = True
    return count


@kernel
def maximal_cliques(adjacent: FlagGrid, only_largest: bool, nodes: int) -> FlagGrid:
    """Return a graph's maximal cliques, or only the largest, each as a row of flags.

    The search stops after so many `nodes`, with what it has found by then.
    """
    vertices = len(adjacent)
    words = vertices // 64 + 1
    neighbours = np.zeros((vertices, words), np.int64)
    candidates = np.zeros((vertices + 2, words), np.int64)
    for i in range(vertices):
        candidates[0, i >> 6] |= 1 << (i & 63)
        for j in range(vertices):
            neighbours[i, j >> 6] |= np.int64(adjacent[i, j]) << (j & 63)
    search = _Search(
        neighbours=neighbours,
        clique=np.zeros(vertices + 1, np.int64),
        candidates=candidates,
        excluded=np.zeros((vertices + 2, words), np.int64),
        branches=np.zeros((vertices + 2, words), np.int64),
    )
    cliques = np.zeros((1 if only_largest else nodes, vertices), np.bool_)
    return cliques[: _list_cliques(search, only_largest, nodes, cliques)]


@hot_loop
def _list_rivals(
    graph: Graph, exclusive: Flags, member: Flags, row: int, only_nested: bool, rivals: Ints
) -> int:
    """List the members that can share no channel with the row, and return their number.

    With `only_nested`, just those whose domains lie within the row's.
    """
    count = 0
    for link in links_of(graph, row):
        peer = graph.peer[link]
        if not (member[peer] and exclusive[link]):
            continue
        is_wider = False
        if only_nested:
            for column in range(graph.domain.shape[1]):
                is_wider |= graph.domain[peer, column] and not graph.domain[row, column]
        if not is_wider:
            rivals[count] = peer
            count += 1
    return count


@hot_loop
def _join_rivals(
    graph: Graph, exclusive: Flags, rivals: Ints, number_of: Ints, adjacent: FlagGrid
) -> None:
    """Flag the exclusive links among the rivals. `number_of` is all -1, before and after."""
    for number in range(len(rivals)):
        number_of[rivals[number]] = number
    for number in range(len(rivals)):
        for link in links_of(graph, rivals[number]):
            if number_of[graph.peer[link]] >= 0 and exclusive[link]:
                adjacent[number, number_of[graph.peer[link]]] = True
    for rival in rivals:
        number_of[rival] = -1


@hot_loop
def _slack_of(graph: Graph, clique: Ints) -> int:
    """Return the number of channels that any of the stations may use, less the stations."""
    channels = 0
    for column in range(graph.domain.shape[1]):
        for row in clique:
            if graph.domain[row, column]:
                channels += 1
                break
    return channels - len(clique)


@kernel
def tight_cliques(
    graph: Graph, exclusive: Flags, member: Flags, rows: Ints, most_slack: int, nodes: int
) -> Ints:
    """Find large cliques of members around each of the rows, and keep those with little slack.

    Each row tries all its rivals, and then those whose domains lie within its own. The result is
    flat: for each clique its slack, its size, and then its rows.
    """
    result = [np.int32(0)][:0]  # an empty list, whose type numba can tell
    number_of = np.full(len(member), -1, np.int32)
    stations = np.empty(len(member), np.int32)  # first the rivals, and then the clique
    for row in rows:
        count_before = -1
        for only_nested in (False, True):
            count = _list_rivals(graph, exclusive, member, row, only_nested, stations)
            if count == count_before:
                break
            count_before = count
            adjacent = np.zeros((count, count), np.bool_)
            _join_rivals(graph, exclusive, stations[:count], number_of, adjacent)
            largest = maximal_cliques(adjacent, True, nodes)
            size = 0
            for number in range(count):
                if len(largest) > 0 and largest[0, number]:
                    stations[size] = stations[number]
                    size += 1
            stations[size] = row
            clique = stations[: size + 1]
            slack = _slack_of(graph, clique)
            if slack <= most_slack:
                result.append(np.int32(slack))
                result.append(np.int32(len(clique)))
                for station in clique:
                    result.append(station)
    return np.array(result, np.int32)
