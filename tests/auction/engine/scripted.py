"""Checkers and a bidder that do as a test tells them, and note what they were asked."""

from dataclasses import replace

import repacker
from auction import Truthful
from repacker import Limit, Result, Verdict
from repacker.checker import AuctionChecker


class Costly(AuctionChecker):
    """Exact, but a station's check takes the work in `needs`. It knows of no free channel.

    A check that passes its cutoff runs out. With no cutoff, those of the `stuck` stations do.
    """

    def __init__(self, constraints, needs=None, stuck=()):
        self.exact = repacker.make_checker(constraints, limit=Limit("exact"))
        self.needs, self.stuck = needs or {}, stuck
        self.stakes, self.cutoffs = [], []

    def check_at_stake(self, plan, newcomers, stake):
        self.stakes.append((newcomers[0], stake))
        if newcomers[0] in self.stuck:
            return Result(Verdict.TIMEOUT, method="costly", work=1)
        return self.answer(plan, newcomers)

    def check_within(self, plan, newcomers, work, seconds):
        self.cutoffs.append((newcomers[0], work))
        if self.needs.get(newcomers[0], 1) > work:
            return Result(Verdict.TIMEOUT, method="costly", work=int(work))
        return self.answer(plan, newcomers)

    def answer(self, plan, newcomers):
        said = self.exact.check(plan, newcomers)
        return replace(said, method="costly", work=self.needs.get(newcomers[0], 1))

    def forget_timeouts(self):
        pass

    def with_free_channel(self, plan):
        return set()


class Checkers(list):
    """The `checker` of a run, which keeps the checkers that it made: one a stage, for UHF."""

    def __init__(self, kind=Costly, **script):
        self.kind, self.script = kind, script

    def __call__(self, constraints):
        self.append(self.kind(constraints, **self.script))
        return self[-1]


class Noting(Truthful):
    """Notes each station's offers. It bids truthfully, but for the stations in `bids`."""

    def __init__(self, bids=None):
        self.bids, self.asked = bids or {}, []

    def bid(self, licence, held, offers):
        self.asked.append((licence.station, dict(offers)))
        return self.bids.get(licence.station) or super().bid(licence, held, offers)


def of(station, notes):
    """What was noted of one station, in order."""
    return [note for other, note in notes if other == station]


def steps(run, station, *columns):
    """These columns of the station's path, after its opening offer."""
    rows = [row for row in run.rows["paths"] if row["facility_id"] == station]
    return [tuple(row[column] for column in columns) for row in rows[1:]]


class Slow:
    """Runs out on its first questions about station 1, and reports the work given for each."""

    def __init__(self, constraints, timeouts=0, work=None):
        self.inner, self.left, self.work = repacker.make_checker(constraints), timeouts, work or {}

    def check(self, plan, newcomers):
        if newcomers[0] == 1 and self.left:
            self.left -= 1
            return Result(Verdict.TIMEOUT, method="slow", work=5)
        said = self.inner.check(plan, newcomers)
        return Result(said.verdict, said.moves, "slow", self.work.get(newcomers[0], 0))
