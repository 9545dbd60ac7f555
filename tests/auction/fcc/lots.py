"""The seeded lot, for tests whose prices depend on who goes first in a round."""

from auction.rules.draws import uniform


def goes_before(station, other, *, seed=1, stage=1, round):
    """Whether the station has its turn before the other, where the two tie in the queue."""
    lots = {s: uniform(seed, "order", stage, round, s) for s in (station, other)}
    return lots[station] < lots[other]
