"""The revised simplex method for the path LP. A library's calls would cost more than the pivots.

The LP takes an amount of each path, at a cost of 1, so that each station is visited as often as its
demand. With `n` stations, the `tableau` has `n + 1` rows and columns. It holds the inverse of the
basis, with the basic amounts in its last column, and the duals and the LP's value in its last row.
"""

import numpy as np

from repacker.kernels.arrays import FloatGrid, Floats
from repacker.kernels.jit import hot_loop, inlined

TOLERANCE = 1e-7


@inlined
def start_tableau(tableau: FloatGrid, demand: Floats) -> None:
    """Fill a tableau of zeros with the basis in which each station has a path to itself."""
    last = len(demand)
    for station in range(last):
        tableau[station, station] = 1
        tableau[last, station] = 1
        # No two amounts are equal, so that no pivots cycle.
        tableau[station, last] = demand[station] + station * TOLERANCE
        tableau[last, last] += demand[station]


@hot_loop
def _dot(visits: Floats, prices: Floats) -> float:
    total = 0.0
    for station in range(len(visits)):
        total += visits[station] * prices[station]
    return total


@hot_loop
def _pivot(tableau: FloatGrid, entering: Floats, cost: float, direction: Floats) -> None:
    """Bring a column with this cost into the basis. `direction` is scratch space."""
    last = len(entering)
    for i in range(last + 1):
        direction[i] = _dot(entering, tableau[i])
    direction[last] -= cost
    leaving = 0
    least_ratio = np.inf
    for i in range(last):
        if direction[i] > TOLERANCE and tableau[i, last] / direction[i] < least_ratio:
            leaving = i
            least_ratio = tableau[i, last] / direction[i]
    for j in range(last + 1):
        scaled = tableau[leaving, j] / direction[leaving]
        for i in range(last + 1):
            tableau[i, j] -= direction[i] * scaled
        tableau[leaving, j] = scaled


@hot_loop
def improve(tableau: FloatGrid, paths: FloatGrid, surplus: Floats, direction: Floats) -> bool:
    """Make one pivot that lowers the LP's value, and return False if the known paths allow none.

    A station with a negative dual may be visited more than its demand. Otherwise the path that
    collects most of the duals comes in. `surplus` is all zeros, and `direction` is scratch space.
    """
    duals = tableau[len(surplus)]
    lowest = 0
    for station in range(len(surplus)):
        if duals[station] < duals[lowest]:
            lowest = station
    if duals[lowest] < -TOLERANCE:
        surplus[lowest] = -1
        _pivot(tableau, surplus, 0.0, direction)
        surplus[lowest] = 0
        return True
    best_path = -1
    most_collected = 1 + TOLERANCE
    for path in range(len(paths)):
        collected = _dot(paths[path], duals)
        if collected > most_collected:
            best_path = path
            most_collected = collected
    if best_path < 0:
        return False
    _pivot(tableau, paths[best_path], 1.0, direction)
    return True
