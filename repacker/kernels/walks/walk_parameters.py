"""The walks' tuned numbers, each with its reason. Changing one changes a seed's results.

Kernels take these records as arguments, so a new value needs no compiling.
"""

from typing import NamedTuple


class WalkParameters(NamedTuple):
    """The walk of `local_search.py`. Its speed changes little within a factor of two of these."""

    # Every station's hardness starts low, so that the walk tries moving it before it avoids it.
    first_hardness: float = 60.0
    # Hardness is a running average of what it costs to place the station. A free channel costs
    # `least_hardness`. Any other costs `ejection_cost`, plus `discount` times the weight ejected.
    least_hardness: float = 24.0
    ejection_cost: float = 60.0
    discount: float = 0.7  # Nearer to 1, all stations would grow equally hard.
    most_in_the_way: int = 1_200  # The weight ejected is capped here, or hardness could run away.
    learning_rate: float = 0.003  # One try says little, so it moves the average only this much.
    # Each try adds this fraction of a station's hardness to its weight, so that a station that
    # keeps waiting is placed in the end.
    growth: float = 0.04
    boldness: float = 2.0  # A station may eject up to this many times its own weight.
    # Each time a station takes a channel, that channel costs it this fraction of its hardness more.
    # That breaks cycles.
    repeat_cost: float = 0.14
    # A station may not retake a lost channel by force for between this many steps and twice that.
    tabu: int = 2
    patience: int = 100  # After this many steps in worse plans, the walk goes back to its best.
    # It also goes back with over this many more stations unplaced, since it then seldom recovers.
    most_extra_unplaced: int = 5
    leg_steps: int = 1_000  # Weights are reset after this many steps, as grown ones stall a walk.


class MoveParameters(NamedTuple):
    """The walk that repairs a plan after annealing has forced a station in."""

    # Each try adds this fraction to a station's weight, so that hard ones are placed in the end.
    growth: float = 0.07
    boldness: float = 1.5  # A station may eject up to this many times its own weight.
    # A channel's cost is raised at random by up to this fraction, so that repeated moves differ.
    noise: float = 0.1
    # A station may not retake a lost channel by force for between this many steps and twice that.
    tabu: float = 3.0
    most_waiting: float = 16.0  # With more stations unplaced a move seldom recovers, so it stops.


class Cooling(NamedTuple):
    """How annealing's temperature falls over one window, and how long its moves may be."""

    # The temperature falls evenly between these two fractions of the forced station's cost.
    first_heat: float
    last_heat: float
    # Each move's limit in steps is drawn between these two, with short moves the most likely.
    shortest_move: float
    longest_move: float


WALK = WalkParameters()
MOVE = MoveParameters()
