"""The searches' tuned numbers, each with its reason. Changing one changes a seed's results.

*Work* is the unit of `WorkMeter`. The walks' own numbers are in `kernels/walks/walk_parameters.py`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from repacker.kernels.walks.walk_parameters import Cooling


@dataclass(frozen=True)
class AnnealingParameters:
    """Annealing, a window at a time, so that one city's gain never pays for another's loss."""

    window: int = 150  # stations, which is a large city and all that it touches
    # With equal weights most moves are even swaps, and a cooling that fails throws their drift
    # away. Over many cities at once it seldom fails.
    even_window: int = 2_000
    first_steps: int = 100  # for each station that costs anything; doubled after each sweep
    most_steps: int = 5_000  # longer coolings gain no more than as many short ones
    packing: ClassVar = Cooling(0.27, 0.0, 2.0, 500.0)
    even_packing: ClassVar = Cooling(0.2, 0.08, 2.0, 500.0)  # any colder, and no move ever loses
    homing: ClassVar = Cooling(0.2, 0.0, 6.0, 3_000.0)  # such a move must place everyone again
    # How hard a station is to eject is this power of its weight, since a heavy station must still
    # move aside for a light one.
    weight_power: float = 0.3
    weight_range: float = 5.0  # the most that this may be from the median's, either way
    home_weight: float = 0.2  # added on its old channel; with 3, nobody can be moved to make room


@dataclass(frozen=True)
class PortfolioParameters:
    """How long each method is tried. The first tries are short, as most checks are easy."""

    first_steps: int = 300  # settles most checks, for less than any proof would cost
    recall_steps: int = 2_000  # to mend an earlier plan; one that needs more is out of date
    most_plans: int = 1_000  # kept, which is more than the nation has hard stations at one time
    most_shares: int = 100  # newcomers that each get the effort, so that a cold check still ends


@dataclass(frozen=True)
class BudgetParameters:
    """The work that an auction's checks get."""

    # The work for a check with a stake of 1. At `standard`, few proofs in New York need more.
    full_stake_work: Mapping[str, float] = field(
        default_factory=lambda: {"quick": 4e6, "standard": 30e6, "thorough": 200e6}
    )
    least_stake: float = 0.001  # a smaller one counts as this, enough for an ordinary proof
    small_market: int = 250  # stations, up to which a market has the whole reserve
    reserve: float = 2  # in full stakes, which is less than a national run spends
    reserve_share: float = 0.5  # for one check, so that a hopeless one leaves some for the rest


@dataclass(frozen=True)
class RegionParameters:
    """The search on a growing region."""

    steps_per_station: int = 200  # in one try; times are heavy-tailed, so many short tries win
    most_from_nothing: int = 64  # stations; a larger region is not rebuilt within a try
    held: float = 1.5  # times as hard to eject as usual, so that mending spares the solved region
    repair_steps: int = 1_000  # to mend the outside, and to learn who is in the way if that fails
    repair_share: float = 0.3  # of the region's work on top, so that a dear solution is not wasted
    least_growth: int = 4  # stations, so that a tiny region does not crawl
    growth: float = 0.25  # slow enough to stop near the smallest region that has no solution


@dataclass(frozen=True)
class ProofParameters:
    """Proofs on the region where the search is stuck."""

    most_sets: tuple[int, ...] = (40, 120)  # for a channel, in the path LP; more prove no more
    paths_per_station: int = 3  # the LP nearly always ends within two
    stations_at_a_time: int = 32  # join the direct formula between looks at the meter


@dataclass(frozen=True)
class CityParameters:
    """The formulas by classes, which are kept from check to check."""

    largest_region: int = 130  # stations; most of a larger one is far from any one clique
    widest: int = 50  # channels, with whose cube the formula grows
    naming_slack: int = 3  # spare channels of the namers, each of which is a class without a name
    # These two rate a clique as namers. They are fitted to the work that crowded regions took.
    adjacent_pressure: int = 3  # of a bar on adjacent channels, where one on sharing counts 1
    pressure_per_spare: float = 4  # that makes up for a spare channel
    merit_to_keep: float = 0.6  # of the best clique's; what a kept formula has learnt outweighs it
    most_kept: int = 8  # the nation has no more crowded cities in play at one time
    most_in_formula: int = 200  # stations, so that a core stays small enough to prove again
    counted_slack: int = 2  # the spare channels of a clique that is counted
    most_counted: int = 40  # of those at one time, as each slows every propagation,
    counted_per_station: int = 2  # and for each station that joins


@dataclass(frozen=True)
class TurnParameters:
    """How the search and the prover share a hard check."""

    first: int = 3_000  # work; many checks that get this far need little more
    growth: float = 0.25  # of the work so far, which is the most that a last turn can waste
    longest: int = 150_000  # so that neither side waits long for the other, nor a time limit
    prove_after: int = 400  # work for each station of a region; sooner, it will probably grow again
    first_to_prove: int = 40_000  # the shortest turn from then on: about what a formula costs
    walking: float = 0.25  # of a stuck search's work, which goes to walks in the whole plan
    long_walk: int = 50_000  # steps, after which such a walk starts again
    direct_after: int = 3_000  # work for each station; by then the search seldom finds a plan
    direct: float = 0.25  # of its turn then goes to the direct formula,
    direct_large: float = 0.1  # or this in a region too large for classes, which it seldom decides


@dataclass(frozen=True)
class WorkParameters:
    """What each kind of step counts as. They are measured, so that a unit takes about one time."""

    direct_propagation: float = 1.4  # in a region's direct formula, whose lists are long
    class_propagation: float = 1.1
    class_station: int = 1_200  # building a class formula, for each station, and a short solve
    rule_pair: float = 1  # sorting a region's constraints, for each pair of stations
    clause: int = 2  # adding one to a solver
    path_set: float = 0.07  # each set of each channel, in one search for the heaviest path
    tree_operation: float = 0.02  # a multiplication in the cover tree's simplex
    annealing_step: float = 1.5
    cp_sat_second: int = 5_000_000  # of its deterministic time


@dataclass(frozen=True)
class SatParameters:
    """The direct SAT formula, and the cliques that it counts."""

    tiny_formula: int = 20  # stations, up to which even loose cliques are worth counting
    tiny_slack: int = 7  # the spare channels of a clique that is counted in a tiny formula,
    slack: int = 4  # and in any other, which loose cliques would only slow
    clique_nodes: int = 2_000  # of the search for a station's largest clique


@dataclass(frozen=True)
class PackingParameters:
    """The search for the heaviest packing, and for the prices."""

    # For each price at each effort: a first plan, a few cuts, and enough for most of a region's.
    work_per_goal: Mapping[str, float] = field(
        default_factory=lambda: {"quick": 1e5, "standard": 2e6, "thorough": 1e8, "exact": math.inf}
    )
    step_work: int = 2_000_000  # about half a second: cuts are soon shared, and seldom sent
    allocation_steps: int = 3  # its step is as long as the steps for prices that run beside it
    polish_share: float = 0.25  # of a step, to anneal an open price: short, as every one pays it
    steps_ahead: int = 4  # under way at once. Not the number of workers, so that results repeat
    shares: int = 100  # of the effort, for a whole packing; a national optimum is out of reach
    command_shares: int = 500  # and for `assign` or `clear`, which are asked once: a few seconds
    first_turn: int = 30_000  # work, of the prover and the annealer; a small market needs few
    most_for_cp_sat: int = 100  # stations; in a larger component the annealer gains more
    cp_sat_after: int = 900_000  # work in a turn; by then the path cuts are made, and the plan good
    cp_sat_turn: int = 50_000_000  # at least, as it cannot go on where it stopped
    clique_nodes: int = 100_000  # of the search for its cliques, which is enough for all of them
    most_for_tree: int = 3_000  # optional stations of a component; memory grows with the square
    most_for_prices: int = 400  # stations; in a larger one, plans gain more from annealing
    # A pass of the tree looks this far above the proved bound, in mean weights. Further up, its
    # covers are so far from the best that their cuts are wasted.
    longest_stride: float = 0.2
    stride_change: float = 1.5  # up after a pass with few covers, and down after one with many
    few_covers: int = 3
    many_covers: int = 15
    tree_at_a_time: int = 200_000  # work between looks at the meter
    cuts_per_cover: int = 2  # later cores of one cover mostly overlap the first
    cover_steps: int = 2_500  # of a walk for all that a cover keeps; a longer one seldom succeeds
    place_steps: int = 1_000  # to add a station to a first plan, or one that a cover leaves out
    place_in_cover_steps: int = 300  # for one that a cover keeps; the longer walk comes next
    steps_if_ejected: int = 200  # such a station was on the air, so it is likely to fit again
    steps_otherwise: int = 40  # one that was already out rarely does


@dataclass(frozen=True)
class CutParameters:
    """Making cuts: from the path LP, and from small cores."""

    most_sets: tuple[int, ...] = (30, 120)  # for a channel; ten times as many add 1% to the bound
    rounds: int = 12  # at each of those; the bound has all but stopped rising by then
    centres: int = 12  # for a price: only near its station does the LP's answer change
    covered: int = 6  # of a window's first stations, which would only give the same window again
    least_excess: float = 1.005  # of a demand over the paths; a shallower cut changes nothing
    paths_per_station: int = 5  # more than a proof needs, as the deepest cut is wanted
    widening: int = 25  # stations that may join a cut once it is found
    # The largest share of a station, tried in turn. Small shares keep the tree's LP well scaled.
    scales: tuple[int, ...] = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24, 40, 100)
    depth_kept: float = 0.8  # by a cut as it is widened or rounded
    region: int = 192  # stations among which a core is sought, beyond which shrinking is slow
    steps_per_station: int = 30  # of each try of a walk that says whether some stations fit
    tries: int = 3  # a try from nothing solves three in four of the sets that a stuck walk cannot
    drop_work: int = 100_000  # to drop a station from a core; keeping it only weakens the cut
    check_work: int = 200_000_000  # to prove a saved cut again, far more than finding one takes


ANNEALING = AnnealingParameters()
PORTFOLIO = PortfolioParameters()
BUDGET = BudgetParameters()
REGION = RegionParameters()
PROOF = ProofParameters()
CITIES = CityParameters()
TURNS = TurnParameters()
WORK = WorkParameters()
SAT = SatParameters()
PACKING = PackingParameters()
CUTS = CutParameters()
