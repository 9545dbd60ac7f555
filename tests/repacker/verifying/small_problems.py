"""Problems that are small enough for brute force."""

from itertools import combinations

from tests.support import random_problem


def problems(count):
    for seed in range(count):
        yield random_problem(seed, 4 + seed % 5, (14, 15, 16, 17, 19)[: 3 + seed % 3])


def subsets(stations):
    return [own for size in range(len(stations) + 1) for own in combinations(stations, size)]
