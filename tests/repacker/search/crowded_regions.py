"""Small crowded regions, posed as checks."""

import random
from itertools import combinations

import numpy as np

from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays
from repacker.search.sat.kept_formulas import KeptFormulas
from repacker.search.station_check import StationCheck
from repacker.search.walks import Walker
from tests.support import Small, random_problem


def crowded(seed):
    """Nearly a clique, with constraints one channel apart, and in odd seeds irregular ones."""
    rng = random.Random(seed)
    if seed % 2:
        return random_problem(seed, 5 + seed % 4, range(14, 17 + seed % 3), rng.uniform(0.6, 1))
    channels = [c for c in range(14, 21) if rng.random() < 0.85]
    domains = {s: [c for c in channels if rng.random() < 0.9] or [14] for s in range(7)}
    pairs = [pair for pair in combinations(domains, 2) if rng.random() < 0.85]
    gaps = [(a, b, gap) for a, b in pairs for gap in (-1, 0, 1) if not gap or rng.random() < 0.4]
    return Small(domains, [((a, c), (b, c + gap)) for a, b, gap in gaps for c in domains[a]])


def station_check(arrays, columns, row, seed):
    walker = Walker(arrays, WorkMeter(), seed)
    return StationCheck(walker, columns, row, KeptFormulas(arrays.constraints))


def cases(count=300):
    for seed in range(count):
        small = crowded(seed)
        arrays = PlanArrays(small.constraints)
        rows = np.random.default_rng(seed).permutation(len(small.domains)).astype(np.int32)
        check = station_check(arrays, arrays.columns, rows[0], seed)
        yield small, check, rows


def as_plan(check, columns):
    constraints = check.arrays.constraints
    channels = (columns + constraints.first_channel).tolist()
    placements = zip(constraints.stations, channels, columns, strict=True)
    return {station: channel for station, channel, column in placements if column >= 0}
