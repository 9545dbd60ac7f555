"""The walks' tuned numbers, each with its reason. Changing one changes a seed's results.

Kernels take these records as arguments, so a new value needs no compiling.
"""

from typing import NamedTuple


class WalkParameters(NamedTuple):
    """The walk of `local_search.py`. Its speed changes little within a factor of two of these."""

    first_hardness: float = 60.0  # low, so that a station is tried before it is thought hard
    least_hardness: float = 24.0  # what placing a station on a free channel costs
    ejecting: float = 60.0  # what it costs to eject at all
    discount: float = 0.7  # of the ejected weight, on top of that; nearer 1, all grow alike
    most_in_the_way: int = 1_200  # that counts; with more, hardness could grow without end
    learning_rate: float = 0.003  # slow, as one try says little
    growth: float = 0.04  # of its hardness at each try, so that a station that waits gets placed
    boldness: float = 2.0  # a station ejects up to this many times its own weight
    repeat_cost: float = 0.14  # of its hardness, each time that it takes a channel, to break cycles
    tabu: int = 2  # a lost channel is barred for this many steps, and up to as many again
    patience: int = 100  # steps worse than the best before it goes back
    most_extra: int = 5  # unplaced stations beyond the best's, from which it seldom recovers
    leg_steps: int = 1_000  # grown weights stall a walk, so they are then levelled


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
MOVE = MoveParameters()
