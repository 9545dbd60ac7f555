"""Packing the stations that do not bid, with as few impairing stations as possible."""

from collections.abc import Sequence

from repacker import Constraints, Limit, Station
from repacker.plan import Plan


def pack_non_bidders(
    constraints: Constraints,
    plan: Plan,
    stations: Sequence[Station],
    effort: str | None,
    seed: int,
    notices: list[str],
    threads: int,
) -> tuple[Plan, bool]:
    """Add all that can be added: most stations first, then most population.

    Also says whether no better choice exists. The search is limited by counted work even at
    `exact` effort, since a national optimum can be out of reach.
    """
    if not stations:
        return plan, True
    from repacker.packing.heaviest import heaviest_packing
    from repacker.packing.optimiser import SearchOptions

    everyone = sum(station.population or 0 for station in stations) + 1
    weights = {s.facility_id: everyone + (s.population or 0) for s in stations}
    limit = Limit("thorough" if effort == "exact" else effort or "standard")
    best = heaviest_packing(
        constraints, weights, plan, SearchOptions(limit, seed=seed, threads=threads)
    )
    notices += best.warnings
    return Plan(best.plan), best.proved
