"""The searches' tuned numbers, each with its reason. Changing one changes a seed's results.

*Work* is the unit of `WorkMeter`. The walks' own numbers are in `kernels/walks/walk_parameters.py`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from repacker.kernels.walks.walk_parameters import Cooling

# A band of up to this many channels, as both VHF bands are, is *narrow*. There the direct formula
# decides nearly every check, and soon.
NARROW_BAND = 7


@dataclass(frozen=True)
class AnnealingParameters:
    """Annealing works on a window of stations at a time, so no city's gain hides another's loss."""

    window: int = 150  # This many stations hold a large city and its neighbors.
    # With equal weights the window is larger. Most moves are then even swaps, which are lost if the
    # cooling ends worse than it began, and a cooling of many cities at once seldom does.
    even_window: int = 2_000
    # A cooling takes this many steps for each station that is off the air or away from home. The
    # number doubles each time the windows have covered all such stations.
    first_steps: int = 100
    most_steps: int = 5_000  # The doubling stops here: several short coolings then gain as much.
    packing: ClassVar = Cooling(0.27, 0.0, 2.0, 500.0)  # This is for choosing who is on the air.
    # With equal weights the cooling ends warm. Any colder, and no move could give up a station.
    even_packing: ClassVar = Cooling(0.2, 0.08, 2.0, 500.0)
    # Moves that send a station to its old channel are longer, as all they eject must be placed.
    homing: ClassVar = Cooling(0.2, 0.0, 6.0, 3_000.0)
    # A station's resistance to ejection is its weight over the median weight, to this power. The
    # power is low because a heavy station must still move aside for a light one.
    weight_power: float = 0.3
    weight_range: float = 5.0  # The resistance stays within this factor of the median station's.
    # On its old channel a station gains this fraction of that resistance. At 3, no station could be
    # moved to make room for another.
    home_weight: float = 0.2


@dataclass(frozen=True)
class PortfolioParameters:
    """How long each method is tried. The first tries are short, as most checks are easy."""

    first_steps: int = 300  # A first walk this long settles most checks, for less than any proof.
    # The walk that repairs a remembered plan gets this many steps. A plan that needs more is stale.
    recall_steps: int = 2_000
    # A hard check also starts from the plans of this many neighbors, those most closely tied to it.
    # Their gaps are near enough to be of use, and those of the next are not.
    shared_plans: int = 3
    shared_steps: int = 500  # A first walk from such a start is short, as a lucky one ends at once.
    # Plans are remembered for this many stations, more than are hard at one time in a national run.
    most_plans: int = 1_000
    # A check with no stake gets the effort's work once for each newcomer, up to this many, so that
    # a check of a whole market still ends.
    most_newcomers: int = 100


class Allowance(NamedTuple):
    """What an effort gives the checks of an auction. `WorkBudget` says how it is shared out.

    Attributes:
        run_work: The budget of a run with one stage and no VHF.
        least_work: What any check may take, even when the budget is spent.
        least_narrow_work: The same in a narrow band, where a proof is short and serves every stage.
        leverage: A check's share of what is left is this, times its stake to the `stake_power`.
        stake_power: The lower this is, the more evenly the work is spread.
        small_market_work: What a small market has on top of `run_work`.
        small_market_share: In a small market a check gets this share too, whatever its stake.
        loss_weight: How much the work lost on timeouts near a station counts against its check.
        slight_share: The fraction of its work that a check gets below `BUDGET.slight_stake`.
        narrow_share: The fraction of its share of the budget that a check in a narrow band gets.
    """

    run_work: float
    least_work: float
    least_narrow_work: float
    leverage: float
    stake_power: float
    small_market_work: float
    small_market_share: float
    loss_weight: float
    slight_share: float = 1
    narrow_share: float = 1


# `draft` spreads its work thinly, as a plan that can be found at all is mostly found soon.
_DRAFT = Allowance(
    run_work=6e6,
    least_work=3_500,
    least_narrow_work=1_500,
    leverage=0.33,
    stake_power=0.7,
    small_market_work=0,
    small_market_share=0,
    loss_weight=2,
    slight_share=0.3,  # such checks would take a fifth of a run in four stages, and save nothing
    narrow_share=0.1,  # a plan in VHF is found at once or not at all
)
# `standard` favors the expensive stations, since more work settles few of the cheap ones. A typical
# national run spends a third of the budget, so the hardest takes less than three times as long.
_STANDARD = Allowance(
    run_work=95e6,
    least_work=8_000,
    least_narrow_work=250_000,
    leverage=25,
    stake_power=1.3,
    small_market_work=200e6,  # enough for the hardest proofs that New York has been seen to need
    small_market_share=0.3,
    loss_weight=5,
)
_QUICK = _STANDARD._replace(
    run_work=12e6, least_work=3_000, least_narrow_work=30_000, small_market_work=16e6
)
# `thorough` is for proving the most, so it goes on paying for a city that runs out.
_THOROUGH = _STANDARD._replace(
    run_work=1_000e6,
    least_work=200_000,
    least_narrow_work=2e6,
    leverage=2,
    stake_power=1,
    loss_weight=0,
)


@dataclass(frozen=True)
class BudgetParameters:
    """The work that an auction's checks get."""

    allowances: Mapping[str, Allowance] = field(
        default_factory=lambda: {
            "draft": _DRAFT,
            "quick": _QUICK,
            "standard": _STANDARD,
            "thorough": _THOROUGH,
        }
    )
    # Each later stage and each VHF band adds this fraction to the budget. It is less than a whole
    # one, since only the stage that closes the auction has much at stake.
    for_each_extra: float = 0.35
    # Most checks with less at stake than this are those of stages that cannot close.
    slight_stake: float = 5e-5
    most_share: float = 0.5  # No check takes more of what is left, or one could drain it.
    small_market: int = 250  # A market of up to this many stations is small.
    # Above that, a small market's work and share fall with this power of the size: there are more
    # hard checks, and each is harder. In the nation they come to a few times `least_work`.
    size_power: int = 3


@dataclass(frozen=True)
class RegionParameters:
    """The search that solves a region alone, repairs the plan outside it, and grows it if stuck."""

    # One try gets this many steps for each station. Solving times are heavy-tailed, so many short
    # tries beat one long one.
    steps_per_station: int = 200
    # Some tries start from an empty plan, in a region of up to this many stations. A larger one
    # cannot be filled again within a try.
    most_from_nothing: int = 64
    # The repair treats the solved region's stations as this many times harder to eject, so that it
    # tends to leave them alone.
    solved_hardness: float = 1.5
    # The repair gets this many steps, which also show who is in the way if it fails.
    repair_steps: int = 1_000
    # It also gets this fraction of the work spent on the region, so as not to waste a costly solve.
    repair_share: float = 0.3
    least_growth: int = 4  # At least this many stations join, or a tiny region would grow slowly.
    # A region grows by this fraction, small enough to stop near the smallest one with no solution.
    growth: float = 0.25


@dataclass(frozen=True)
class ProofParameters:
    """Proofs on the region where the search is stuck."""

    # The path LP is tried with each of these limits on the sets of stations that can share one
    # channel. Higher limits find no more proofs.
    most_sets: tuple[int, ...] = (40, 120)
    # The LP may try this many paths for each station. It nearly always ends within two.
    paths_per_station: int = 3
    stations_at_a_time: int = 32  # This many join the direct formula between looks at the meter.


@dataclass(frozen=True)
class CityParameters:
    """The formulas that are kept from check to check. `sat/class_formula.py` defines the terms."""

    # A region of more stations gets no such formula, since most of it is far from any one clique.
    largest_region: int = 130
    most_channels: int = 50  # Nor does a wider band: the formula grows with the cube of its width.
    # The namers may have up to this many unused channels, since each becomes a class with no name.
    naming_slack: int = 3
    # The next two rate a clique as namers, and are fitted to the work that crowded regions took.
    # A neighbor adds 1 to a station's pressure if it cannot share its channel, and this much for
    # each side on which it cannot be adjacent.
    adjacent_pressure: int = 3
    # A clique with one more unused channel must have this much more pressure to rate the same.
    pressure_per_spare: float = 4
    # A kept formula is reused if its namers rate above this fraction of the best clique's rating.
    # What its solver has learned makes up for the difference.
    merit_to_keep: float = 0.6
    # A national run seldom has more crowded cities than this in play at one time, and a formula
    # that has been worked hard takes about 25 MB.
    most_kept: int = 6
    # A formula holds up to this many stations, so that its cores are small enough to prove again.
    most_in_formula: int = 200
    # A narrow band's direct formula holds up to this many: room for the crowded parts of a national
    # VHF band. More would slow every check.
    most_in_direct: int = 400
    # A clique with at most this many unused channels gets a constraint that counts them.
    counted_slack: int = 2
    # Each such constraint slows every propagation. So a formula gains at most this many for each
    # station that joins it, and at most `most_counted` at one time.
    counted_per_station: int = 2
    most_counted: int = 40


@dataclass(frozen=True)
class TurnParameters:
    """How the search and the prover share a hard check. A turn's length is in work."""

    first: int = 3_000  # The first turn is short, since many checks need little more by then.
    # A later turn is longer by this fraction of the work so far, which limits what the last wastes.
    growth: float = 0.25
    longest: int = 150_000  # Turns stop growing here, so neither side waits long for the other.
    # The search is *stuck*, and the prover starts, once a region has taken this much work for each
    # station without growing. Before that, the region will probably grow again.
    prove_after: int = 200
    shortest_to_prove: int = 15_000  # A turn is then at least this, about the cost of a formula.
    # After this much work for each station, the proving side decides most checks, by SAT or by its
    # walk. So the searching side then works for only `slack_share` of each turn. With much less,
    # New York's hardest proofs, which are the direct formula's, come too late.
    slacken_after: int = 500
    slack_share: float = 0.7
    # In a narrow band SAT also finds most of the plans, so a stuck search works for only this much.
    narrow_slack_share: float = 0.15
    walk_share: float = 0.25  # A stuck search spends this fraction on walks in the whole plan.
    long_walk: int = 50_000  # Such a walk starts over after this many steps.
    # After this much work for each station the search seldom finds a plan, so it gives
    # `direct_share` of each turn to the direct formula.
    direct_after: int = 3_000
    direct_share: float = 0.7
    # It gives less in a region above `CITIES.largest_region`, which that formula seldom decides.
    large_direct_share: float = 0.1


@dataclass(frozen=True)
class DraftParameters:
    """How the two searches share a hard check when there is no prover."""

    first_turn: int = 1_000  # A turn starts at this much work, as most checks get only a few.
    long_walk: int = 5_000  # The long search starts over this often, so as to try all its starts.


@dataclass(frozen=True)
class WorkParameters:
    """The work charged for each operation, measured so that every unit takes about as long."""

    direct_propagation: float = 1.4  # One propagation in a region's direct formula.
    class_propagation: float = 1.1  # One propagation in a class formula.
    # The expected cost of adding one station to a class formula, with its part of a short solve.
    class_station: int = 1_200
    rule_pair: float = 1  # Classifying the constraints between one pair of a region's stations.
    clause: int = 2  # Adding one clause to a solver.
    path_set: float = 0.07  # Visiting one set of stations in a search for the heaviest path.
    tree_operation: float = 0.02  # One multiplication in the cover tree's simplex.
    annealing_step: float = 1.5  # One step of an annealing move.
    cp_sat_second: int = 5_000_000  # One second of CP-SAT's deterministic time.


@dataclass(frozen=True)
class SatParameters:
    """The direct SAT formula, and the cliques whose unused channels it counts."""

    # A clique is counted if it has at most this many unused channels. Looser ones only slow SAT.
    slack: int = 4
    # In a formula of up to this many stations even loose cliques help, so `tiny_slack` applies.
    tiny_formula: int = 20
    tiny_slack: int = 7
    clique_nodes: int = 2_000  # A search for cliques stops after this many nodes.


@dataclass(frozen=True)
class PackingParameters:
    """The search for the heaviest packing, and for VCG's prices. `packing/step.py` has terms."""

    # The work for one price. `quick` pays for a first plan, `standard` for a few cuts, and
    # `thorough` for proving most of the prices of a regional market.
    work_per_goal: Mapping[str, float] = field(
        default_factory=lambda: {
            "draft": 1e4,
            "quick": 1e5,
            "standard": 2e6,
            "thorough": 1e8,
            "exact": math.inf,
        }
    )
    # One step takes about half a second, so new cuts are shared soon without many messages.
    step_work: int = 2_000_000
    # The allocation's step is this many times longer, to match the price steps that run beside it.
    # Its total work is the square of this times a price's.
    allocation_steps: int = 3
    # A price that its first step leaves unproved is annealed for this fraction of a step. That is
    # short, since every such price pays for it.
    polish_share: float = 0.25
    # This many steps are under way at once. It is not the number of workers, so results repeat.
    steps_ahead: int = 4
    # By default a whole packing gets this many times the effort's work. No practical amount would
    # prove a national optimum.
    shares: int = 100
    # The impairing stations of a stage that may not be the last get less, as they are tried again.
    early_stage_shares: int = 40
    command_shares: int = 500  # `assign` and `clear` run only once, so they get a few seconds.
    # The tree and the annealer start with turns of this much work, as a small market needs little.
    first_turn: int = 30_000
    # CP-SAT is tried on components of up to this many stations. In larger ones annealing wins.
    most_for_cp_sat: int = 100
    # It waits until turns are this long, when the path cuts are made and the plan is good.
    cp_sat_after: int = 900_000
    cp_sat_turn: int = 50_000_000  # It gets at least this much work, since it cannot resume.
    clique_nodes: int = 100_000  # This many search nodes are enough to find all of its cliques.
    # A component with more optional stations gets no cover tree, whose memory is quadratic in them.
    most_for_tree: int = 3_000
    # In a component of more stations, annealing finds better plans than the tree, so the two
    # alternate. Such a component's steps are also sent only the plans that they need.
    most_stations_for_tree_alone: int = 400
    # A pass of the tree looks at most this far above the proved bound, in mean weights. Further up,
    # its covers are so far from the best that their cuts are wasted.
    longest_stride: float = 0.2
    # The stride grows by this factor after a pass that meets fewer than `few_covers`, and shrinks
    # by it when a pass meets `many_covers`.
    stride_change: float = 1.5
    few_covers: int = 3
    many_covers: int = 15
    tree_at_a_time: int = 200_000  # The tree does this much work between looks at the meter.
    cuts_per_cover: int = 2  # More cuts from one cover would mostly overlap the first ones.
    # A walk that tries to place all the stations that a cover leaves on the air gets this many
    # steps. A longer one seldom succeeds.
    cover_steps: int = 2_500
    # A walk that adds just one of them is short, because a `cover_steps` walk follows if it fails.
    place_in_cover_steps: int = 300
    # This many steps go to adding a station to a first plan, or adding one that a cover leaves out.
    place_steps: int = 1_000
    # After a station is forced in, each one that it ejected gets this many steps to fit again,
    # which is likely. A neighbor that was already off the air rarely fits, so it gets fewer.
    steps_if_ejected: int = 200
    steps_if_left_out: int = 40


@dataclass(frozen=True)
class CutParameters:
    """Making cuts: from the path LP, and from small cores."""

    # Path cuts are sought with each of these limits on the sets of stations that can share one
    # channel. Ten times as many sets add 1% to the bound.
    most_sets: tuple[int, ...] = (30, 120)
    rounds: int = 12  # After this many rounds of cuts at one limit, the bound barely rises.
    # For a price, a round looks only around this many stations near the one being priced, since
    # the LP's answer changes only there.
    centres: int = 12
    # A window's first stations are skipped as centers, since they would give the same window again.
    skipped_centres: int = 6
    # A cut is kept if the tree's LP exceeds its limit by this factor. A weaker one changes nothing.
    least_excess: float = 1.005
    # The path LP may try more paths for each station than in a proof, to find the strongest cut.
    paths_per_station: int = 5
    widening: int = 25  # Once a cut is found, up to this many neighbors may join it.
    # A cut's shares are rounded so that the largest is the first of these that keeps the cut
    # strong. Small shares keep the tree's LP well scaled.
    scales: tuple[int, ...] = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24, 40, 100)
    depth_kept: float = 0.8  # Widening or rounding a cut must keep this fraction of its violation.
    most_to_shrink: int = 192  # Shrinking more stations than this to a small core is too slow.
    # To guess whether some stations fit, each try of a walk gets this many steps for each of them.
    steps_per_station: int = 30
    tries: int = 3  # A try from an empty plan solves three in four of the sets that stall a walk.
    # SAT gets this much work to show that a core can do without a station. It can be little, since
    # keeping the station only weakens the cut.
    drop_work: int = 100_000
    # Proving a saved cut again may take this much work, which is far more than finding one takes.
    check_work: int = 200_000_000


ANNEALING = AnnealingParameters()
PORTFOLIO = PortfolioParameters()
BUDGET = BudgetParameters()
REGION = RegionParameters()
PROOF = ProofParameters()
CITIES = CityParameters()
TURNS = TurnParameters()
DRAFT = DraftParameters()
WORK = WorkParameters()
SAT = SatParameters()
PACKING = PackingParameters()
CUTS = CutParameters()
