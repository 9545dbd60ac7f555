"""The VCG baseline: CP-SAT on a clique model, solved cold for the allocation and each price."""

import numpy as np
from ortools.sat.python import cp_model

from auction.bidders import Truthful
from auction.fcc.clock import opening_offers
from auction.market.market import Market
from repacker import Band
from repacker.packing.cp_sat import safe_solver
from repacker.solvers.lp import placement_cliques
from repacker.solvers.plan_arrays import PlanArrays


def cold_payments(market: Market, max_channel: int) -> dict[int, int]:
    constraints = market.bands(max_channel)[Band.UHF]
    offers, n = opening_offers(market, Truthful()), len(constraints.ids)
    values = {s: market.licences[s].value for s in offers}
    found = placement_cliques(PlanArrays(constraints), np.arange(n, dtype=np.int32), nodes=100_000)

    def least_loss(forced: int | None) -> tuple[int, list[int]] | None:
        model = cp_model.CpModel()
        x = {int(v): model.new_bool_var("") for v in np.flatnonzero(found.domain)}
        off = {s: model.new_bool_var("") for s in values if s != forced}
        for row, station in enumerate(constraints.stations):
            own = [x[v] for v in range(row, found.domain.size, n) if v in x]
            model.add_exactly_one(own + ([off[station]] if station in off else []))
        for clique in found.sets:
            model.add_at_most_one(x[v] for v in clique)
        model.minimize(sum(values[s] * variable for s, variable in off.items()))
        solver = safe_solver(workers=8)  # its portfolio, which shares the cores that it is given
        if solver.solve(model) != cp_model.OPTIMAL:
            return None
        plan = {
            constraints.stations[v % n]: v // n + constraints.first_channel
            for v in x
            if solver.value(x[v])
        }
        assert not constraints.faults(plan), "the cliques do not cover the constraints"
        winners = [s for s, variable in off.items() if solver.value(variable)]
        return sum(values[s] for s in winners), winners

    best = least_loss(None)
    assert best is not None
    payments = {}
    for s in best[1]:
        forced = least_loss(s)
        payments[s] = (
            offers[s] if forced is None else min(offers[s], values[s] + forced[0] - best[0])
        )
    return payments
