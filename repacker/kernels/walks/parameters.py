"""The walks' tuned numbers, each with its reason. Changing one changes a seed's results.

Kernels take these records as arguments, so a new value needs no compiling.
"""

from typing import NamedTuple


class WalkParameters(NamedTuple):
    """The walk in a whole plan, in `kernels/walks/local_search.py`."""

    start_weight: int = 15  # well above 1, so that the search mostly swaps one station for one
    patience: int = 30  # steps worse than the best before it goes back; longer ones seldom recover
    repeat_halves: int = 3  # added to a channel's cost each time it is taken, to break cycles
    least_tabu: int = 2  # steps for which a lost channel is barred, so that no move is just undone
    tabu_spread: int = 3  # a random part of that, so that no cycle has a fixed length
    eject_halves: int = 3  # a station ejects up to this many halves of its own weight


class RegionWalkParameters(NamedTuple):
    """The walk on bitsets, within a region. Its speed changes little over a wide range of these."""

    start_weight: int = 15  # as in `WalkParameters`
    kept_percent: int = 60  # of a weight's growth, from leg to leg: the hard stay ahead
    leg_steps: int = 1_000  # after which weights fade and the history is forgotten
    patience: int = 100  # steps worse than the best before it goes back
    repeat_cost: int = 6  # each time a channel is taken; a crowded core cycles unless it is high
    tabu: int = 3  # a lost channel is barred for this many steps, and up to as many again


class MoveParameters(NamedTuple):
    """The walk that mends a plan after annealing has forced a station in."""

    growth: float = 0.07  # of a station's weight each time it waits, so that the hard get placed
    boldness: float = 1.5  # a station ejects up to this many times its own weight
    noise: float = 0.1  # added to a channel's cost at most, so that a move tried again differs
    tabu: float = 3.0  # steps for which a lost channel is barred, and up to as many again
    most_waiting: float = 16.0  # stations without a channel, beyond which a move seldom recovers


class Cooling(NamedTuple):
    """How annealing's temperature falls over one window, and how long its moves may be."""

    first_heat: float  # as a share of the forced station's cost
    last_heat: float
    shortest_move: float  # steps
    longest_move: float


WALK = WalkParameters()
REGION_WALK = RegionWalkParameters()
MOVE = MoveParameters()
