"""The final channel plan, with as few stations moved as can be found."""

from auction.engine.airwaves import Airwaves
from auction.fcc.stage_runner import StageRunner
from repacker import Limit
from repacker.parameters import PACKING
from repacker.plan import Plan


def minimise_moves(airwaves: Airwaves, runner: StageRunner) -> int:
    """Rearrange each band, whose stations stay the same. Returns the fewest moves not ruled out.

    The work is that of `repacker assign` at the run's effort, but never more than `thorough`.
    """
    from repacker.packing.fewest_moves import fewest_moves
    from repacker.packing.optimiser import SearchOptions

    effort, seed = runner.settings["effort"], runner.settings["seed"]
    limit = Limit("thorough" if effort == "exact" else effort)
    options, least = SearchOptions(limit, PACKING.command_shares, seed, runner.threads), 0
    homes = {s: station.channel for s, station in runner.market.stations.items()}
    for band, constraints in runner.bands.items():
        if start := airwaves.plans[band]:
            best = fewest_moves(constraints, start, homes, dict.fromkeys(start, 1), options)
            airwaves.plans[band] = Plan(best.plan)
            runner.notices += best.warnings
            least += sum(c != homes[s] for s, c in best.plan.items()) - (best.loss - best.bound)
    return least
