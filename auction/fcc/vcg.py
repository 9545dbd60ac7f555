"""The VCG auction: the efficient allocation, and each winner's Vickrey price."""

from collections.abc import Callable
from typing import Any

from auction.bidders import Truthful
from auction.fcc.clock import ClockOptions, opening_offers, run_clock
from auction.fcc.result_rows import station_rows, summarise
from auction.market.market import Market
from auction.outcome import Outcome
from auction.settings import Settings, stages_of
from repacker import Band, Limit
from repacker.packing.heaviest import Extra, Optimiser
from repacker.solvers.meter import WorkMeter

DEFAULT_SECONDS = 600.0
_ALLOCATION_SHARE = 0.9  # of the time, at most; no price is exact until the allocation is


def run_vcg(market: Market, settings: Settings, tell: Callable[[str], None]) -> Outcome:
    """Stations that do not bid, and the impairing ones, are the same as in the clock auction."""
    seconds = settings["time_limit"] or (None if settings["effort"] else DEFAULT_SECONDS)
    meter, max_channel = WorkMeter(Limit("exact", seconds)), stages_of(settings)[0].max_channel
    offers = opening_offers(market, Truthful())
    values = {s: market.licences[s].value for s in offers}
    tell("a first plan, from the clock")
    effort = "quick" if settings["effort"] == "quick" else "standard"
    first = settings | {"mechanism": "clock", "effort": effort, "time_limit": None}
    clock = run_clock(market, first, ClockOptions())
    required = {s: channel for s, channel in clock.plan.items() if s not in offers}
    constraints = market.bands(max_channel)[Band.UHF]
    optimiser = Optimiser(
        constraints,
        values,
        required,
        settings["effort"] or "exact",
        settings["seed"],
        clock.plan,
        tell,
    )
    optimiser.solve(meter.share(_ALLOCATION_SHARE))
    extras, best = optimiser.extras(meter), optimiser.best()

    details: dict[int, dict[str, Any]] = {
        s: {"status": "exited", "reason": "kept on the air"} for s in offers
    }
    awards = {}
    for s, extra in extras.items():
        low, price, high = _prices(values[s], offers[s], extra)
        awards[s] = (Band.OFF_AIR, price)
        reason = "never fits" if extra.low is None else "proved" if low == high else "unproved"
        details[s] = {"status": "provisional_winner", "reason": reason}
        details[s] |= {"payment_low": low, "payment_high": high}
    rows = station_rows(market, max_channel, best.plan, awards, details)
    proved = clock.summary["impairing_proved"]
    summary = summarise(market, settings, rows, offers, max_channel, {}, proved)
    bounds = [sum(details[s][key] for s in extras) for key in ("payment_low", "payment_high")]
    summary |= {
        "stages": 1,
        "notices": [*clock.summary["notices"], *best.warnings],
        "allocation_proved": best.proved,
        "optimal": best.proved and bounds[0] == bounds[1],
        "value_loss_bound": best.bound,
        "gap": (best.loss - best.bound) / best.loss if best.loss else 0.0,
        # Until the allocation is proved, the true winners may be any of the bidders.
        "cost_bounds": bounds if best.proved else [best.bound, sum(offers.values())],
    }
    stage = {
        **clock.rows["stages"][0],
        "rounds": 0,
        "winners": len(extras),
        "cost": summary["cost"],
    }
    return Outcome(
        summary, {"stations": rows, "rounds": [], "checks": [], "stages": [stage], "paths": []}
    )


def _prices(value: int, opening: int, extra: Extra) -> list[int]:
    """A Vickrey price is the value plus the extra loss of keeping the station on the air."""
    return [opening if more is None else min(value + more, opening) for more in extra]
