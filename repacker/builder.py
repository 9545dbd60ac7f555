"""Packs listed constraints into the arrays of `Constraints`, whose docstring explains them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker.bands import REACH, Placement
from repacker.support import arguments, limits
from repacker.support.errors import InputError

_LEAST_KEYS_TO_MERGE = 2**20  # until so many are waiting, repeated links are left in


class Batch(NamedTuple):
    """A batch forbids the same pairs of channels to many pairs of stations.

    Attributes:
        channels: The forbidden pairs, each as the subject's channel and the peer's.
        subject: The row of the first station of each pair. Rows count stations in order of id.
        peer: The row of the second station of each pair.
    """

    channels: Sequence[tuple[int, int]]
    subject: NDArray[np.int32]
    peer: NDArray[np.int32]


class ConstraintArrays(NamedTuple):
    """These are the fields of a `Constraints`, in its order, which is yet to be trimmed."""

    ids: NDArray[np.int64]
    first_channel: int
    domain: NDArray[np.bool_]
    start: NDArray[np.int32]
    peer: NDArray[np.int32]
    rule: NDArray[np.uint8]


class Symmetry(NamedTuple):
    """The symmetry of a list of constraints says how many came under both of their stations.

    Attributes:
        two_sided: The constraints that were listed under both stations.
        one_sided: Those listed under one, where the list has constraints of the mirror kind, as
            ADJ-1 is to ADJ+1.
    """

    two_sided: int
    one_sided: int


class Built(NamedTuple):
    """This is what `build` returns: the arrays, and how symmetric their source was."""

    arrays: ConstraintArrays
    symmetry: Symmetry


def from_pairs(
    domains: Mapping[int, Collection[int]], forbidden: Iterable[tuple[Placement, Placement]]
) -> Built:
    """Check a Python caller's domains and forbidden pairs, and pack them."""
    domains = arguments.mapped(domains, "domains", arguments.wholes)
    if not all(0 <= station <= limits.MAX_STATION_ID for station in domains):
        raise InputError(f"station ids must be from 0 to {limits.MAX_STATION_ID:,}")
    row_of = {station: row for row, station in enumerate(sorted(domains))}

    rows_by_channels = defaultdict(list)
    for pair in arguments.listed(forbidden, "forbidden"):
        (subject, subject_channel), (peer, peer_channel) = _two_placements(pair)
        if subject not in row_of or peer not in row_of or subject == peer:
            cause = f"a constraint needs two stations with domains, not {subject} and {peer}"
            raise InputError(cause)
        if abs(subject_channel - peer_channel) > REACH:
            cause = f"channels {subject_channel} and {peer_channel} are more than {REACH} apart"
            raise InputError(cause)
        rows_by_channels[subject_channel, peer_channel].append((row_of[subject], row_of[peer]))

    batches = []
    for channels, rows in rows_by_channels.items():
        subjects, peers = np.array(rows, np.int32).T
        batches.append(Batch([channels], subjects, peers))
    return build(domains, batches)


def _two_placements(pair: object) -> list[list[int]]:
    """Return a forbidden pair as two lists, each of a station and a channel."""
    placements = [arguments.wholes(end, "a placement") for end in arguments.listed(pair, "a pair")]
    if [len(placement) for placement in placements] != [2, 2]:
        raise arguments.refused(pair, "a forbidden pair", "two of (station, channel)")
    return placements


def build(
    domains: Mapping[int, Collection[int]], batches: Sequence[Batch], file: object = None
) -> Built:
    """Pack the domains and the batches, with each constraint held from both sides.

    Raises `InputError`, which names the `file`, for input that is over a limit.
    """
    ids = np.array(sorted(domains), np.int64)
    station_count = len(ids)
    span = _channel_span(domains, file)
    domain = np.zeros((station_count, len(span)), bool)
    for row, station in enumerate(ids.tolist()):
        columns = [channel - span.start for channel in domains[station]]
        domain[row, columns] = True

    link_keys = _all_link_keys(batches, station_count)
    if len(link_keys) * len(span) > limits.MAX_PAIR_CHANNELS:
        cause = f"neighbors times channels is over the limit of {limits.MAX_PAIR_CHANNELS:,}"
        raise InputError(cause, file)
    subject, peer = _link_ends(link_keys, station_count)
    reverse_link = np.searchsorted(link_keys, _link_keys(peer, subject, station_count))

    listed = _listed_rules(batches, link_keys, station_count, span)
    rule, symmetry = _with_mirror_images(listed, reverse_link)
    del listed  # it is as large as `rule`

    start = np.searchsorted(subject, np.arange(station_count + 1)).astype(np.int32)
    arrays = ConstraintArrays(ids, span.start, domain, start, peer.astype(np.int32), rule.T)
    return Built(arrays, symmetry)


def _channel_span(domains: Mapping[int, Collection[int]], file: object) -> range:
    """Return the channels that get a column: from the lowest in any domain to the highest."""
    channels = set().union(*domains.values()) or {1}
    if min(channels) < 1 or max(channels) > limits.MAX_CHANNEL:
        raise InputError(f"channels must be from 1 to {limits.MAX_CHANNEL}", file)
    return range(min(channels), max(channels) + 1)


def _listed_rules(
    batches: Sequence[Batch], link_keys: NDArray[np.int64], station_count: int, span: range
) -> NDArray[np.uint8]:
    """Return the bits of `Constraints.rule` as the batches list them, by column and then link."""
    listed = np.zeros((len(span), len(link_keys)), np.uint8)
    for batch in batches:
        links = np.searchsorted(link_keys, _link_keys(batch.subject, batch.peer, station_count))
        for subject_channel, peer_channel in batch.channels:
            if subject_channel in span and peer_channel in span:
                gap = subject_channel - peer_channel
                listed[peer_channel - span.start, links] |= 1 << (REACH + gap)
    return listed


def _with_mirror_images(
    listed: NDArray[np.uint8], reverse_link: NDArray[np.intp]
) -> tuple[NDArray[np.uint8], Symmetry]:
    """Return the rules with each constraint under its other station too, and how many had been.

    If the subject may not be `gap` channels above the peer, then on the reverse link the subject
    may not be `gap` below.
    """
    width = len(listed)
    bits_in_use = np.bitwise_or.reduce(listed, axis=None)
    rule = listed.copy()
    with_mirror = 0
    without_mirror = 0
    for gap in range(-REACH, REACH + 1):
        bit = 1 << (REACH + gap)
        mirror_bit = 1 << (REACH - gap)
        if not bits_in_use & bit:
            continue
        for column in range(max(0, -gap), min(width, width - gap)):
            mirror_links = reverse_link[np.flatnonzero(listed[column] & bit)]
            rule[column + gap, mirror_links] |= mirror_bit
            if bits_in_use & mirror_bit:
                mirrored = int(np.count_nonzero(listed[column + gap, mirror_links] & mirror_bit))
                with_mirror += mirrored
                without_mirror += len(mirror_links) - mirrored
    # A constraint that has its mirror image was counted from each side.
    return rule, Symmetry(two_sided=with_mirror // 2, one_sided=without_mirror)


def _link_keys(
    subject: NDArray[np.integer], peer: NDArray[np.integer], station_count: int
) -> NDArray[np.int64]:
    """Return one number for each link. The numbers sort by subject, and then by peer."""
    return subject.astype(np.int64) * station_count + peer


def _link_ends(
    link_keys: NDArray[np.int64], station_count: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the subjects and the peers that these keys stand for."""
    return np.divmod(link_keys, max(station_count, 1))


def _all_link_keys(batches: Sequence[Batch], station_count: int) -> NDArray[np.int64]:
    """Return the sorted keys of every pair of neighbors, in both directions."""
    keys = np.zeros(0, np.int64)
    waiting = []
    for batch in batches:
        waiting.append(_link_keys(batch.subject, batch.peer, station_count))
        if sum(map(len, waiting)) > max(len(keys), _LEAST_KEYS_TO_MERGE):
            keys = _distinct([keys, *waiting])
            waiting = []
    keys = _distinct([keys, *waiting])
    subject, peer = _link_ends(keys, station_count)
    return _distinct([keys, _link_keys(peer, subject, station_count)])


def _distinct(parts: list[NDArray[np.int64]]) -> NDArray[np.int64]:
    """Return the keys in any of the parts, sorted and each once."""
    keys = np.sort(np.concatenate(parts))  # several times faster than np.unique's hashing
    is_new = np.diff(keys, prepend=-1) != 0
    return np.compress(is_new, keys)
