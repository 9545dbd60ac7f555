"""One stage of the clock: in rounds, or continuous."""

import math
from collections import deque

from auction.auditing.findings import Fault
from auction.auditing.replay.benchmarks import lower_benchmarks, vhf_scores
from auction.auditing.replay.on_air import LoggedVerdict
from auction.auditing.replay.scores import ReplayScoring
from auction.auditing.replay.statuses import (
    ACTIVE,
    BIDDING,
    EXITED,
    FROZEN,
    IN_PLAY,
    NOT_NEEDED,
    PENDING,
    WAITING,
    BiddingStation,
    ReplayState,
)
from auction.results.folder_files import EVIDENCE
from repacker import Band
from repacker.verifying.links import never_crowded_out

# First to finish counts its cutoffs and a round's budget in multiples of an ordinary check's work.
_FIRST_CUTOFF = 1 / 16
_ROUND_BUDGET = 16
_WORK = {"draft": 5_000, "quick": 10_000, "standard": 60_000, "thorough": 5_000_000}


class Rounds:
    """The FCC's clock, which falls a round at a time."""

    checked_between_rounds: tuple[str, ...] = ACTIVE

    def __init__(self, state: ReplayState, scoring: ReplayScoring) -> None:
        self.state = state
        self.scoring = scoring
        self.airwaves = state.airwaves
        self.settings = state.settings
        self.retries = self.settings["on_timeout"] == "retry"

    def play(self) -> None:
        """Lower the clock until nobody is active, or nothing changes any more at a price of 0."""
        state = self.state
        readings = deque(reading for reading in self.scoring.readings if reading < state.clock)
        self.settle()
        changes_before = -1
        while state.having(*ACTIVE) and (readings or self.airwaves.changes > changes_before):
            state.clock = readings.popleft() if readings else 0
            self.airwaves.round += 1
            state.expect_no_row_before(self.airwaves.stage, self.airwaves.round)
            changes_before = self.airwaves.changes
            self.open_round()
            self.process(self.queue())
            self.settle()
        self.run_out()

    def run_out(self) -> None:
        """Make a winner of whoever is still active. One that waits for a retry gets it first."""
        state = self.state
        for bidder in sorted(state.having(*ACTIVE), key=lambda bidder: -bidder.home):
            is_retried = self.retries and bidder.status != BIDDING
            if is_retried and not (answer := self.ask(bidder)).fits:
                state.freeze(bidder, answer)
            else:
                state.mark(bidder, FROZEN, "the clock ran out")
        state.tallies.pop()  # the last round is tallied with any such winners
        state.tally()

    def ask(self, bidder: BiddingStation) -> LoggedVerdict:
        return self.airwaves.ask(bidder.station, bidder.home)

    def open_round(self) -> None:
        """Retry the timeouts, bring back those whom the clock has reached, and set the offers."""
        state = self.state
        if self.retries:
            for band in state.market.bands:
                self.airwaves.forget("timeout", band)
            self.review(state.having(WAITING), "asked again")
        for bidder in state.having(PENDING):
            if state.clock < bidder.catch_up_point or state.clock == 0:
                state.mark(bidder, BIDDING if self.ask(bidder).fits else WAITING, "caught up")
        if self.settings["vhf"] and state.clock < state.market.opening_price:
            lower_benchmarks(state)

    def offered_score(self, bidder: BiddingStation) -> float:
        if self.settings["vhf"]:
            return float(vhf_scores(self.state, bidder)[bidder.option])
        return float(self.state.clock)

    def queue(self) -> list[BiddingStation]:
        """Order the bidders by how far their offer per unit of volume falls. Ties are random."""
        now = self.airwaves
        by_lot = self.state.by_lot(self.state.having(BIDDING), now.stage, now.round)
        return sorted(by_lot, key=lambda each: self.offered_score(each) - each.accepted_score)

    def process(self, queue: list[BiddingStation]) -> None:
        """Apply the bid of the first station that fits at home, again and again."""
        passed_over = 0
        while passed_over < len(queue):
            bidder = queue[passed_over]
            held = bidder.option
            answer = self.ask(bidder)
            if answer.fits:
                self.take_bid(queue.pop(passed_over))
            elif bidder.home is Band.UHF:  # nobody leaves UHF, so it will not fit later either
                self.state.turn_away(queue.pop(passed_over), answer)
            else:
                passed_over += 1
            if held is not Band.OFF_AIR and bidder.option is not held:  # it may have made room
                passed_over = 0

    def take_bid(self, bidder: BiddingStation) -> None:
        """Make the round's offers to a station that fits at home. It stays, moves or exits."""
        state = self.state
        bidder.catch_up_point = state.clock
        if self.settings["vhf"]:
            scores = vhf_scores(state, bidder).items()
            offers = {bidder.home: 0}
            offers |= {option: math.floor(bidder.volume * score) for option, score in scores}
            offers[bidder.option] = min(offers[bidder.option], bidder.price)
            if (reserve := bidder.reserve) is not None:
                offers = {option: min(offer, reserve) for option, offer in offers.items()}
        else:
            offers = {Band.OFF_AIR: self.scoring.offer(bidder, state.clock), bidder.home: 0}
        choice, fallback = self.bid(bidder, offers)
        is_a_move = choice not in (bidder.option, bidder.home)
        if is_a_move and not self.airwaves.ask(bidder.station, choice).fits:
            choice = fallback
        if choice is bidder.home:
            state.exit(bidder)
            return
        if choice is not bidder.option:
            state.move(bidder, choice, offers[choice], BIDDING, "moved")
        elif offers[choice] == 0 and state.clock == 0:
            state.exit(bidder, NOT_NEEDED, bid=0)
            return
        bidder.price = offers[choice]
        bidder.accepted_score = self.offered_score(bidder)

    def bid(self, bidder: BiddingStation, offers: dict[Band, int]) -> tuple[Band, Band]:
        """Return a station's choice, and its fallback if that is a move that finds no room."""
        if own_bidder := self.state.market.own_bidder:
            has_accepted_this = len(offers) == 2 and 0 < offers[bidder.option] == bidder.price
            if has_accepted_this:
                return bidder.option, bidder.option
            return own_bidder.bid(bidder.station, bidder.option, offers)
        if self.state.market.lacks("bidder"):  # so its bids are taken from the folder
            row = self.state.next_row()
            now = (bidder.station, self.airwaves.stage, self.airwaves.round)
            is_its_turn = (row.get("facility_id"), row.get("stage"), row.get("round")) == now
            has_bid = is_its_turn and (row["status"] == EXITED or row["reason"] == "moved")
            named = [option for option in offers if has_bid and option.label == row["option"]]
            return (named[0] if named else bidder.option), bidder.option
        gains = {option: offers[option] - bidder.licence.value_lost(option) for option in offers}
        best = max(sorted(gains), key=gains.__getitem__)  # when indifferent, the lower option
        return best, (bidder.option if gains[bidder.option] >= 0 else bidder.home)

    def settle(self) -> None:
        """Give each station its status and its catch-up point for the next round."""
        state = self.state
        self.review(state.having(*self.checked_between_rounds))
        if self.settings["vhf"] and self.release_unneeded():
            self.review(state.having(*self.checked_between_rounds))
        have_met_the_clock = (BIDDING,) if self.retries else IN_PLAY
        for bidder in state.having(*have_met_the_clock):
            bidder.catch_up_point = min(bidder.catch_up_point, state.clock)
        state.tally()

    def review(self, bidders: list[BiddingStation], reason: str = "fits again") -> None:
        """Freeze each station that cannot fit in this stage. One that may fit later waits."""
        for bidder, now, at_best in self.state.prospects(bidders):
            if self.state.is_final(at_best):
                self.state.freeze(bidder, at_best)
            elif bidder.status == BIDDING and not now.fits:
                self.state.mark(bidder, WAITING, now.verdict)
            elif bidder.status == WAITING and now.fits:
                self.state.mark(bidder, BIDDING, reason)

    def release_unneeded(self) -> bool:
        """Repack each station that has more channels than its possible rivals could block."""
        state = self.state
        gone_before = len(state.gone)
        for band, on_air in self.airwaves.bands.items():
            links = on_air.constraints
            is_rival = links.sizes > 0
            for bidder in state.bidders:  # nobody moves down, and nobody leaves home
                is_rival[links.index[bidder.station]] &= bidder.option <= band
            is_safe = never_crowded_out(links, is_rival)
            for bidder in state.having(*ACTIVE):
                is_unneeded = bidder.home is band and is_safe[links.index[bidder.station]]
                if is_unneeded and self.ask(bidder).fits:
                    state.exit(bidder, NOT_NEEDED)
        return len(state.gone) > gone_before


class FirstToFinish(Rounds):
    """Rounds in which everyone is checked side by side, and bids as the checks finish."""

    checked_between_rounds = (WAITING, PENDING)

    def __init__(self, state: ReplayState, scoring: ReplayScoring) -> None:
        super().__init__(state, scoring)
        effort = self.settings["effort"]
        is_timed = self.settings["timeout"] is not None
        is_unlimited = effort == "exact" and not is_timed
        self.unit = _WORK.get(effort, math.inf if is_timed else _WORK["standard"])
        self.budget = math.inf if is_unlimited else _ROUND_BUDGET
        self.durations = deque(state.run.evidence.get("durations", ()))

    def process(self, queue: list[BiddingStation]) -> None:
        """Check up to a cutoff, and again after each exit. With no exit, the cutoff doubles."""
        budget = self.budget
        cutoff = _FIRST_CUTOFF
        while queue := self.take_bids_with_free_channels(queue):
            answers = {each: self.airwaves.ask_up_to_cutoff(each.station) for each in queue}
            took = {bidder: self.duration(answers[bidder]) for bidder in queue}
            finishers = sorted(queue, key=took.__getitem__)
            for bidder in finishers:
                if answers[bidder].verdict == "infeasible":
                    queue.remove(bidder)
                    self.state.freeze(bidder, answers[bidder])
            for bidder in (each for each in finishers if answers[each].fits):
                queue.remove(bidder)
                self.take_bid(bidder)
                if bidder.status != BIDDING:  # an exit voids the later answers
                    budget -= took[bidder]
                    break
            else:
                budget -= took[finishers[-1]]
                cutoff *= 2
                one_gave_up_at_once = any(answers[bidder].work == 0 for bidder in queue)
                if cutoff > budget or one_gave_up_at_once:
                    for bidder in sorted(queue, key=took.__getitem__):
                        self.state.turn_away(bidder, answers[bidder])
                    return

    def duration(self, answer: LoggedVerdict) -> float:
        """Return how long a check took: its work or, if only seconds limit it, its time."""
        if self.unit == math.inf:
            if not self.durations:
                raise Fault(f"{EVIDENCE}: lacks the duration of a check")
            return self.durations.popleft()
        return answer.work / self.unit

    def take_bids_with_free_channels(self, queue: list[BiddingStation]) -> list[BiddingStation]:
        """Let those with a free channel bid first, since they need no check. Return the rest."""
        others = []
        for bidder in queue:
            if self.airwaves.bands[Band.UHF].has_free_channel(bidder.station):
                self.take_bid(bidder)
            else:
                others.append(bidder)
        return others


def play_continuous(state: ReplayState, scoring: ReplayScoring) -> None:
    """Reject the highest score that still fits, again and again. Each rejection is a round."""
    state.tally()
    for bidder in state.having(PENDING):
        state.mark(bidder, BIDDING, "caught up")
    active = state.by_lot(state.having(BIDDING))
    bids = _sealed_bids(state, active)
    while True:
        for bidder in active:
            if not (answer := state.airwaves.ask(bidder.station, bidder.home)).fits:
                state.freeze(bidder, answer)
        if not (active := [bidder for bidder in active if bidder.status == BIDDING]):
            break
        leaver = max(active, key=lambda bidder: scoring.score(bidder, bids[bidder]))
        state.clock = max(scoring.score(leaver, bids[leaver]), 0)
        state.airwaves.round += 1
        for bidder in active:
            bidder.price = max(scoring.offer(bidder, state.clock), bids[bidder])
            bidder.catch_up_point = min(bidder.catch_up_point, state.clock)
        if state.clock > 0:
            state.exit(leaver, EXITED, bids[leaver])
        elif unpaid := [bidder for bidder in active if bidder.price == 0]:
            leaver = unpaid[0]
            state.exit(leaver, NOT_NEEDED)
        else:
            break
        active.remove(leaver)
        state.tally()
    for bidder in state.having(BIDDING):
        state.mark(bidder, FROZEN, "the clock ran out")
    state.airwaves.round += 1
    state.tally()


def _sealed_bids(state: ReplayState, bidders: list[BiddingStation]) -> dict[BiddingStation, int]:
    """Return the lowest offer that each accepts. Without its bidder, infer it from the exit."""
    if own_bidder := state.market.own_bidder:
        return {bidder: own_bidder.sealed_bid(bidder.station, bidder.price) for bidder in bidders}
    if not state.market.lacks("bidder"):
        return {bidder: min(bidder.licence.value, bidder.price) for bidder in bidders}
    to_come = state.run.rows["paths"][state.airwaves.changes :]
    next_rows = {row["facility_id"]: row for row in reversed(to_come)}
    bids = dict.fromkeys(bidders, 0)
    for bidder in bidders:
        row = next_rows.get(bidder.station)
        if row and row["status"] == EXITED:
            bids[bidder] = min(round(row["base_price"] * bidder.volume), bidder.price)
    return bids
