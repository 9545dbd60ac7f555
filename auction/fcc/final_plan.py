"""The final channel plan, with as few stations moved as can be found."""

from auction.engine.airwaves import Airwaves
from auction.fcc.stage_runner import StageRunner
from repacker import Limit
from repacker.plan import Plan
from repacker.search.parameters import PACKING


def minimise_moves(airwaves: Airwaves, runner: StageRunner) -> int:
    """Rearrange each band, whose stations stay the same. Returns the fewest moves not ruled out.

    The work is that of `repacker assign` at the run's effort, but never more than `thorough`.
    """
    from repacker.packing.fewest_moves import fewest_moves
    from repacker.packing.optimiser import SearchOptions

    effort = runner.settings["effort"]
    limit = Limit("thorough" if effort == "exact" else effort)
    options = SearchOptions(limit, PACKING.command_shares, runner.settings["seed"], runner.threads)
    homes = {station: facts.channel for station, facts in runner.market.stations.items()}
    least_moves = 0
    for band, constraints in runner.bands.items():
        start = airwaves.plans[band]
        if not start:
            continue
        best = fewest_moves(constraints, start, homes, dict.fromkeys(start, 1), options)
        airwaves.plans[band] = Plan(best.plan)
        runner.notices.extend(best.warnings)
        moved = [station for station, channel in best.plan.items() if channel != homes[station]]
        perhaps_needless = best.loss - best.bound
        least_moves += len(moved) - perhaps_needless
    return least_moves
