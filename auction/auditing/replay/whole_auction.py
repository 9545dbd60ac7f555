"""The whole auction: who starts where, the stages, the final stage rule and the budget."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, Findings, compare, compare_table
from auction.auditing.replay.fewest_impairing import check_fewest, check_listed
from auction.auditing.replay.last_offers import make_last_offers, may_be_cut
from auction.auditing.replay.one_stage import Rounds, play_continuous
from auction.auditing.replay.own_rules import StageView
from auction.auditing.replay.scores import SCORING_RULES, ByOwnRule, ByVolume, ReplayScoring
from auction.auditing.replay.spectrum import (
    blocks_at,
    built_in_revenue,
    fixed_costs_of,
    impairment_of,
    targets_of,
)
from auction.auditing.replay.station_outcomes import check_stations
from auction.auditing.replay.statuses import (
    ACTIVE,
    BIDDING,
    FROZEN,
    PENDING,
    Abandoned,
    BiddingStation,
    ReplayState,
)
from auction.auditing.replay.timeout_winners import winners_on_timeouts
from auction.auditing.replay.who_bids import Commitments, ReplayMarket
from auction.results.columns import Row
from auction.results.folder_files import EVIDENCE
from repacker import Band

_LEAST_KEPT = Fraction(95, 100)  # of a price in a round, under a budget


def replay_clock(
    run: ClaimedRun,
    market: ReplayMarket,
    committed: Commitments,
    rounds: type[Rounds],
    findings: Findings,
) -> dict[int, int]:
    """Play the run's auction again, and raise `Fault` at the first difference.

    Returns the last stage's prices, which a budget lowers without a row in `paths.csv`.
    """
    state = ReplayState(run, market, findings)
    stages = _play_stages(state, committed, rounds)
    compare_table("rounds.csv", state.tallies, run.rows["rounds"])
    ends = {row["facility_id"]: row for row in run.rows["paths"]}
    for bidder in state.bidders:
        ends[bidder.station] = {**ends[bidder.station], "price": bidder.price}
    check_stations(run, market, ends, state.unpacked, stages[-1])
    compare_table("stages.csv", stages, run.rows["stages"])
    if stages[-1]["result"] == "closed" and not market.settings["minimise_moves"]:
        state.airwaves.expect_plan(run.plan)
    return state.view().frozen


def _play_stages(state: ReplayState, committed: Commitments, rounds: type[Rounds]) -> list[Row]:
    """Run stages until one closes the auction, and return the rows that `stages.csv` must have."""
    settings = state.settings
    targets = targets_of(state.market)
    fixed_costs = fixed_costs_of(state.market)
    state.may_be_cut = partial(may_be_cut, state)
    scoring = _scoring_rule(state.market)(state, targets)
    clock = rounds(state, scoring)
    state.clock = scoring.readings[0]
    state.unpacked = [station for station in state.market.stations if station not in committed]
    rows: list[Row] = []
    for target in targets:
        _open_stage(state, target, committed)
        revenue = _revenue(state, is_final=False)
        if settings["early_stopping"] and revenue is not None:
            state.most_affordable = revenue - fixed_costs
        try:
            state.abandon_if_unaffordable()
            scoring.open_stage()
            if settings["clock"] == "continuous":
                play_continuous(state, scoring)
            else:
                clock.play()
        except Abandoned:
            state.tally()
        state.on_leaving = None
        make_last_offers(state)
        check_listed(state.run, state.airwaves.stage, state.unpacked)
        revenue = _revenue(state, is_final=True)
        ending = _end_stage(state, revenue, fixed_costs, is_last=target == targets[-1])
        state.airwaves.close_stage()
        rows.append({"stage": state.airwaves.stage, "max_channel": target, **ending})
        if ending["result"] == "closed":
            break
    state.expect_no_row_before(math.inf, 0)
    return rows


def _scoring_rule(market: ReplayMarket) -> type[ReplayScoring]:
    if market.own_rule:
        return ByOwnRule
    if not market.licences or market.has_users_weights:
        return ByVolume
    return SCORING_RULES[market.settings["scoring"]]


def _revenue(state: ReplayState, is_final: bool) -> int | None:
    """Return the present stage's revenue, if it has one. Each stage asks as it opens and ends."""
    market = state.market
    stage = state.airwaves.stage
    if state.settings["revenue_model"] != "custom":
        return built_in_revenue(market, stage, state.max_channel, state.unpacked)
    at_first = state.run.evidence["first_revenues"][stage - 1]
    if market.own_revenue_model is None:  # so its answers are taken from the folder
        return (state.run.rows["stages"][stage - 1]["revenue"] or 0) if is_final else at_first
    blocks = blocks_at(market, state.max_channel)
    people, cost = impairment_of(market, state.unpacked)
    payments = state.view().frozen if is_final else None
    view = StageView(
        stage, state.max_channel, blocks, sorted(state.unpacked), people, cost, payments
    )
    revenue = market.own_revenue_model(view)
    if not is_final:
        compare(
            f"{EVIDENCE}: stage {stage}", {"first revenue": revenue}, {"first revenue": at_first}
        )
    return revenue


def _open_stage(state: ReplayState, target: int, committed: Commitments) -> None:
    """Pack the stations that do not bid, and then start the bidding or reopen it."""
    if state.airwaves.stage == len(state.run.rows["stages"]):
        number = state.airwaves.stage + 1
        raise Fault(f"stages.csv: the file ends, but by the rules stage {number} follows")
    state.max_channel = target
    state.airwaves.open_stage(target)
    _pack(state)
    if state.airwaves.stage > 1:
        _reopen(state)
    elif without_room := _start_bidders(state, committed):
        state.unpacked += without_room
        _pack(state)


def _pack(state: ReplayState) -> None:
    """Put on the air as many as can be of those who do not bid. The rest are impairing."""
    airwaves = state.airwaves
    tried = state.unpacked
    state.unpacked = airwaves.pack(tried)
    on_air = {station: band for band, there in airwaves.bands.items() for station in there.stations}
    check_fewest(state.run, state.market, airwaves.stage, tried, on_air, state.findings)


def _end_stage(state: ReplayState, revenue: int | None, fixed_costs: int, is_last: bool) -> Row:
    """Apply the final stage rule: the revenue must cover the payments and the fixed costs."""
    row: dict[str, Any] = dict.fromkeys(("fixed_costs", "to_cover", "shortfall"))
    if revenue is not None:
        row["fixed_costs"] = fixed_costs
        row["to_cover"] = state.cost() + fixed_costs
        row["shortfall"] = max(row["to_cover"] - revenue, 0)
    if state.having(*ACTIVE):
        row["result"] = "abandoned"
    elif revenue is not None:
        row["result"] = "failed" if row["shortfall"] else "closed"
    elif is_last:
        row["result"] = "closed" if _meets_budget(state) else "failed"
    else:
        row["result"] = "continued"
    if state.run.has("stage timeouts"):
        on_timeouts = winners_on_timeouts(
            state.run.rows, state.run.summary["settings"], state.airwaves.stage
        )
        doubtful = [winner for winner in state.having(FROZEN) if winner.station in on_timeouts]
        row["timeout_payments"] = sum(winner.price for winner in doubtful)
    row |= {"rounds": state.airwaves.round, "winners": len(state.having(FROZEN))}
    return row | {"cost": state.cost(), "revenue": revenue, "impairing": len(state.unpacked)}


def _start_bidders(state: ReplayState, committed: Commitments) -> list[int]:
    """Start each in the first of its options that has room. Return those who find none.

    Those who cannot go off the air choose first.
    """
    market = state.market
    starts = {}
    for station in sorted(committed, key=lambda station: Band.OFF_AIR in committed[station]):
        for option in committed[station]:
            if option is Band.OFF_AIR or state.airwaves.ask(station, option).fits:
                starts[station] = option
                break
        if starts.get(station, Band.OFF_AIR) is not Band.OFF_AIR:
            state.airwaves.move(station, Band.OFF_AIR, starts[station])
    for station, option in sorted(starts.items()):
        licence = market.licences[station]
        score = market.opening_score(option, licence.home) if state.settings["vhf"] else state.clock
        bidder = BiddingStation(
            station=station,
            home=licence.home,
            licence=licence,
            volume=market.volumes[station],
            option=option,
            price=market.opening_offer(station, option),
            accepted_score=float(score),
            catch_up_point=state.clock,
            benchmarks={band: float(price) for band, price in market.benchmarks.items()},
        )
        state.bidders.append(bidder)
        state.mark(bidder, BIDDING, "opening offer")
    return [station for station in committed if station not in starts]


def _reopen(state: ReplayState) -> None:
    """Let each winner that may now fit bid again, and reset the clock to the first of them."""
    for bidder, _, at_best in state.prospects(state.having(FROZEN, *ACTIVE)):
        if not state.is_final(at_best):
            state.mark(bidder, PENDING, "new stage")
        elif (bidder.status, bidder.reason) != (FROZEN, at_best.verdict):
            state.mark(bidder, FROZEN, at_best.verdict)
    points = [bidder.catch_up_point for bidder in state.having(PENDING)]
    state.clock = max(points, default=state.clock)


def _meets_budget(state: ReplayState) -> bool:
    """Lower all prices to meet any budget. It fails if a winner declines and does not fit."""
    budget = state.settings["budget"]
    while budget is not None and state.cost() > budget:
        state.airwaves.round += 1
        share_kept = max(Fraction(budget, state.cost()), _LEAST_KEPT)
        for winner in state.by_lot(state.having(FROZEN)):
            offer = math.floor(winner.price * share_kept)
            if state.accepts(winner, offer):
                winner.price = offer
                continue
            if not state.airwaves.ask(winner.station, winner.home).fits:
                return False
            state.exit(winner)
            break
        state.tally()
    return True
