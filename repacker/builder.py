"""Packs listed constraints into the arrays of `Constraints`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker import arguments, limits
from repacker.bands import REACH, Placement
from repacker.errors import InputError


class Batch(NamedTuple):
    """Pairs of rows to which the same (subject's channel, peer's channel) pairs are forbidden."""

    channels: Sequence[tuple[int, int]]
    subject: NDArray[np.int32]
    peer: NDArray[np.int32]


class Built(NamedTuple):
    arrays: tuple[Any, ...]  # the fields of a `Constraints`, which is yet to be trimmed
    two_sided: int  # constraints listed under both of their stations
    one_sided: int  # constraints listed under one, where the file has rows of the mirror kind


def from_pairs(
    domains: Mapping[int, Collection[int]], forbidden: Iterable[tuple[Placement, Placement]]
) -> Built:
    domains = arguments.mapped(domains, "domains", arguments.wholes)
    if not all(0 <= station <= limits.MAX_STATION_ID for station in domains):
        raise InputError(f"station ids must be from 0 to {limits.MAX_STATION_ID:,}")
    row = {station: i for i, station in enumerate(sorted(domains))}
    groups = defaultdict(list)
    for pair in arguments.listed(forbidden, "forbidden"):
        ends = [arguments.wholes(end, "a placement") for end in arguments.listed(pair, "a pair")]
        if list(map(len, ends)) != [2, 2]:
            raise arguments.refused(pair, "a forbidden pair", "two of (station, channel)")
        (a, on_a), (b, on_b) = ends
        if a not in row or b not in row or a == b:
            raise InputError(f"a constraint needs two stations with domains, not {a} and {b}")
        if abs(on_a - on_b) > REACH:
            raise InputError(f"channels {on_a} and {on_b} are more than {REACH} apart")
        groups[on_a, on_b].append((row[a], row[b]))
    batches = [Batch([pair], *np.array(rows, np.int32).T) for pair, rows in groups.items()]
    return build(domains, batches)


def build(
    domains: Mapping[int, Collection[int]], batches: Sequence[Batch], file: object = None
) -> Built:
    """Rows in `batches` count the stations in order of id."""
    ids = np.array(sorted(domains), np.int64)
    n = len(ids)
    used = set().union(*domains.values()) or {1}
    first, width = min(used), max(used) - min(used) + 1
    if first < 1 or max(used) > limits.MAX_CHANNEL:
        raise InputError(f"channels must be from 1 to {limits.MAX_CHANNEL}", file)
    domain = np.zeros((n, width), bool)
    for row, station in enumerate(ids.tolist()):
        domain[row, [channel - first for channel in domains[station]]] = True

    links = _links(batches, n)
    if len(links) * width > limits.MAX_PAIR_CHANNELS:
        cause = f"neighbours times channels is over the limit of {limits.MAX_PAIR_CHANNELS:,}"
        raise InputError(cause, file)
    listed = np.zeros((width, len(links)), np.uint8)
    for batch in batches:
        at = np.searchsorted(links, batch.subject.astype(np.int64) * n + batch.peer)
        for own, other in batch.channels:
            if 0 <= own - first < width and 0 <= other - first < width:
                listed[other - first, at] |= 1 << (own - other + REACH)

    subject, peer = np.divmod(links, max(n, 1))
    back = np.searchsorted(links, peer * n + subject)
    kinds = np.bitwise_or.reduce(listed, axis=None)
    rule = listed.copy()
    two_sided = one_sided = 0
    for gap in range(-REACH, REACH + 1):
        bit, mirror = 1 << (REACH + gap), 1 << (REACH - gap)
        if not kinds & bit:
            continue
        for column in range(max(0, -gap), min(width, width - gap)):
            across = back[np.flatnonzero(listed[column] & bit)]
            rule[column + gap, across] |= mirror
            if kinds & mirror:
                both = int(np.count_nonzero(listed[column + gap, across] & mirror))
                two_sided += both
                one_sided += len(across) - both
    del listed
    start = np.searchsorted(subject, np.arange(n + 1)).astype(np.int32)
    return Built(
        (ids, first, domain, start, peer.astype(np.int32), rule.T), two_sided // 2, one_sided
    )


def _links(batches: Sequence[Batch], n: int) -> NDArray[np.int64]:
    """Every ordered pair of neighbours, as `subject * n + peer`, sorted."""
    links, waiting = np.zeros(0, np.int64), []
    for batch in batches:
        waiting.append(batch.subject.astype(np.int64) * n + batch.peer)
        if sum(map(len, waiting)) > max(len(links), 2**20):
            links, waiting = _distinct([links, *waiting]), []
    links = _distinct([links, *waiting])
    subject, peer = np.divmod(links, max(n, 1))
    return _distinct([links, peer * n + subject])


def _distinct(parts: list[NDArray[np.int64]]) -> NDArray[np.int64]:
    keys = np.sort(np.concatenate(parts))  # several times faster than np.unique's hashing
    return np.compress(np.diff(keys, prepend=-1) != 0, keys)
