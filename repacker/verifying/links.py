"""What a verifier must know of constraints, worked out from their bare arrays.

`Constraints` has methods for all of these. But the checkers and the auction use those, so a fault
in one would deceive both sides alike.
"""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from repacker.bands import REACH
from repacker.constraints import Constraints


def restricted(constraints: Constraints, domains: Mapping[int, Collection[int]]) -> Constraints:
    """Return the constraints among some stations, each on those of these channels that it has."""
    channels = constraints.first_channel + np.arange(constraints.domain.shape[1])
    domain = np.zeros_like(constraints.domain)
    for station, kept in domains.items():
        row = constraints.index[station]
        domain[row] = [channel in kept for channel in channels.tolist()]
    domain &= constraints.domain
    in_use = np.flatnonzero(domain.any(axis=0)).tolist() or [0]
    columns = slice(in_use[0], in_use[-1] + 1)
    domain = domain[:, columns]

    has_channels = np.asarray(domain.any(axis=1))
    links = np.flatnonzero(has_channels[constraints.subject] & has_channels[constraints.peer])
    subject = constraints.subject[links]
    peer = constraints.peer[links]
    rule = constraints.rule[links, columns] & _open_bits(domain)[subject]
    rule[~domain[peer]] = 0
    is_left = rule.any(axis=1)

    rows = sorted(constraints.index[station] for station in domains)
    return Constraints(
        ids=constraints.ids[rows],
        first_channel=int(channels[columns.start]),
        domain=np.ascontiguousarray(domain[rows]),
        start=np.searchsorted(subject[is_left], [*rows, len(domain)]).astype(np.int32),
        peer=np.searchsorted(rows, peer[is_left]).astype(np.int32),
        rule=np.ascontiguousarray(rule[is_left]),
    )


def _open_bits(domain: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """For each row and each column of a peer, return the bits for the channels that the row has."""
    width = domain.shape[1]
    bits = np.zeros(domain.shape, np.uint8)
    for column in range(width):
        for peer_column in range(max(column - REACH, 0), min(column + REACH + 1, width)):
            bits[domain[:, column], peer_column] |= 1 << (column - peer_column + REACH)
    return bits


def never_crowded_out(constraints: Constraints, is_rival: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Say of each row whether it has more channels than its rivals could block together."""
    links = np.flatnonzero(is_rival[constraints.peer])
    blocked_by_link = np.bitwise_count(constraints.rule[links]).max(axis=1)
    blocked = np.bincount(constraints.subject[links], blocked_by_link, len(is_rival))
    return np.asarray(constraints.sizes > blocked)


def share_no_channel(constraints: Constraints) -> NDArray[np.bool_]:
    """Say of each link whether its stations interfere on every channel that both may use."""
    both_may_use = constraints.domain[constraints.subject] & constraints.domain[constraints.peer]
    interfere = (constraints.rule >> REACH) & 1 == 1
    return np.asarray((interfere | ~both_may_use).all(axis=1))


def is_in_domain(constraints: Constraints, station: int, channel: int) -> bool:
    """Say whether a station may use a channel. An unknown station may use none."""
    row = constraints.index.get(station)
    column = channel - constraints.first_channel
    if row is None or not 0 <= column < constraints.domain.shape[1]:
        return False
    return bool(constraints.domain[row, column])


def first_fault(constraints: Constraints, plan: Mapping[int, int]) -> str | None:
    """Say in words what is unlawful in a plan, if anything is."""
    columns = np.full(len(constraints.ids), -1)
    for station, channel in plan.items():
        if not is_in_domain(constraints, station, channel):
            return f"station {station} may not use channel {channel}"
        columns[constraints.index[station]] = channel - constraints.first_channel
    own = columns[constraints.subject]
    other = columns[constraints.peer]
    near = np.flatnonzero((own >= 0) & (other >= 0) & (abs(own - other) <= REACH))
    bits = 1 << (own[near] - other[near] + REACH)
    broken = near[constraints.rule[near, other[near]] & bits != 0]
    if len(broken) == 0:
        return None
    station = constraints.stations[constraints.subject[broken[0]]]
    peer = constraints.stations[constraints.peer[broken[0]]]
    return f"station {station} on {plan[station]} interferes with station {peer} on {plan[peer]}"
