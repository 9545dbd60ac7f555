"""Each bidder's path, step by step: which changes are allowed, and at what prices."""

from dataclasses import dataclass
from fractions import Fraction

from auction.auditing.totals import opening_offer
from auction.outcome import Row
from auction.scoring import OPENING_BENCHMARKS
from auction.story.blockers import band_named
from auction.story.timeline import FROZEN, GONE
from repacker import Band

_NEXT = {
    "bidding": ("bidding", "currently_infeasible", "pending_catch_up", FROZEN, *GONE),
    "currently_infeasible": ("bidding", "currently_infeasible", "pending_catch_up", FROZEN, *GONE),
    "pending_catch_up": (
        "bidding",
        "currently_infeasible",
        "pending_catch_up",
        FROZEN,
        "not_needed",
    ),
    FROZEN: ("pending_catch_up", FROZEN, "exited"),
}


@dataclass
class Path:
    """A bidder as the audit follows it. Its last accepted price is from `low` to `high`."""

    row: Row
    low: int
    high: int
    accepted: Fraction  # the base price at which it last accepted an offer
    point: Fraction  # the lowest that it has met in play
    option: Band = Band.OFF_AIR
    status: str = "bidding"

    def __post_init__(self) -> None:
        self.station, self.home = self.row["facility_id"], band_named(self.row["home_band"])

    def offer_range(self, option: Band, clock: Fraction) -> tuple[int, int]:
        """Exact for a UHF station off the air. Other benchmarks fall by part of the clock's."""
        volume, top = self.row["volume"], OPENING_BENCHMARKS[0]
        at_clock = volume * clock.numerator // clock.denominator
        if (option, self.home) == (Band.OFF_AIR, Band.UHF):
            return at_clock, at_clock
        fall = max(top - clock, Fraction(0))
        least = max(opening_offer(self.row, option) - int(volume * fall) - 2, 0)
        own = opening_offer(self.row, option)
        return min(least, at_clock), min(own, at_clock)

    def unlawful_change(self, step: Row) -> str | None:
        option = band_named(step["option"])
        if step["status"] not in _NEXT.get(self.status, ()):
            return f"cannot go from {self.status} to {step['status']}"
        if (
            option < self.option
            or option > self.home
            or (option is self.home) != (step["status"] in GONE)
        ):
            return f"cannot go from {self.option.label} to {option.label} as {step['status']}"
        if step["price"] > self.high:
            return f"has a price that rises, from at most ${self.high:,} to ${step['price']:,}"
        if step["status"] in GONE and step["price"]:
            return "keeps a price after it has left"
        return None

    def take(self, step: Row) -> None:
        self.status, self.option = step["status"], band_named(step["option"])
        self.low = self.high = step["price"]
