"""Packing the stations that do not bid, with as few impairing stations as possible."""

from collections.abc import Sequence

from repacker import Constraints, Limit, Station
from repacker.packing.packing_problem import Packing
from repacker.plan import Plan
from repacker.search.parameters import PACKING
from repacker.support.notices import Notices


def pack_non_bidders(
    constraints: Constraints,
    plan: Plan,
    stations: Sequence[Station],
    effort: str | None,
    seed: int,
    notices: Notices,
    threads: int,
    is_last_stage: bool = True,
) -> Packing:
    """Add all that can be added: most stations first, then most population.

    The search is limited by counted work even at `exact` effort, since a national optimum can be
    out of reach.
    """
    if not stations:
        return Packing(dict(plan), loss=0, bound=0)
    from repacker.packing.heaviest import heaviest_packing, with_all_that_fit
    from repacker.packing.optimiser import SearchOptions

    populations = {station.facility_id: station.population or 0 for station in stations}
    more_than_everyone = sum(populations.values()) + 1  # so one station outweighs any population
    weights = {station: more_than_everyone + people for station, people in populations.items()}
    limit = Limit("thorough" if effort == "exact" else effort or "standard")
    shares = PACKING.shares if is_last_stage else PACKING.early_stage_shares
    options = SearchOptions(limit, shares, seed, threads)
    best = heaviest_packing(constraints, weights, plan, options)
    notices.extend(best.warnings)
    return with_all_that_fit(constraints, weights, best)
