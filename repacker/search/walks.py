"""Walks among chosen stations, which guess whether they fit and tell who is in the way."""

from typing import NamedTuple

import numpy as np

from repacker.kernels import region_search
from repacker.kernels.jit import Flags, Floats, Ints
from repacker.parameters import CUTS, REGION, REGION_WALK, WALK, WORK
from repacker.search.plan_arrays import rows_of
from repacker.search.station_check import StationCheck


class Walked(NamedTuple):
    done: bool
    column: Ints  # a lawful plan for the members, or for most of them
    trouble: Floats  # how often each row was without a channel
    critical: Flags  # the rows without any one of which the rest were seen to fit


def walk_among(check: StationCheck, member: Flags, start: Ints, steps: int | None = None) -> Walked:
    """Walk from the lawful plan `start`. Without `steps`, a few short tries, some from nothing."""
    arrays, rows = check.arrays, rows_of(member)
    column = np.where(member, start, -1).astype(np.int32)
    trouble, critical = np.zeros(len(member)), np.zeros(len(member), bool)
    tries, steps = (1, steps) if steps else (CUTS.tries, CUTS.steps_per_station * len(rows))
    if len(rows) > REGION.most_for_bitsets or arrays.domain.shape[1] > region_search.MOST_COLUMNS:
        weight = check.weights()
        done = check.walk(column, rows[column[rows] < 0], tries * steps, weight)
        return Walked(done, column, trouble + weight - WALK.start_weight, critical)
    check.meter.spend(WORK.region_station * len(rows))
    bitsets = region_search.as_bitsets(*arrays.graph, rows, arrays.constraints.reach)
    own, learnt = column[rows], (np.zeros(len(rows), np.int64), np.zeros(len(rows), bool))
    for attempt in range(tries):
        if attempt and len(rows) <= REGION.most_from_nothing:
            own[:] = -1
        seed = check.next_seed()
        done, taken = region_search.walk_region(
            *bitsets, own, *learnt, steps, seed, tuple(REGION_WALK)
        )
        check.meter.spent += int(taken * (WORK.bitset_step + WORK.bitset_station * len(rows)))
        if done:
            break
    column[rows], trouble[rows], critical[rows] = own, *learnt
    return Walked(done, column, trouble, critical)
