"""The replay of a clock auction against its folder."""

from auction.auditing.clocks import Rounds
from auction.auditing.findings import Findings, compare_table
from auction.auditing.market import Commitments, Market
from auction.auditing.outcomes import check_stations
from auction.auditing.run import Run
from auction.auditing.stages import play_auction
from auction.auditing.state import State


def replay_clock(
    run: Run, market: Market, committed: Commitments, rounds: type[Rounds], findings: Findings
) -> None:
    """Play the run's auction again, and raise `Fault` at the first difference."""
    state = State(run, market, findings)
    stages = play_auction(state, committed, rounds)
    compare_table("rounds.csv", state.tallies, run.rows["rounds"])
    ends = {row["facility_id"]: row for row in run.rows["paths"]}
    for bidder in state.bidders:
        ends[bidder.station] = {**ends[bidder.station], "price": bidder.price}
    check_stations(run, market, ends, state.unpacked, stages[-1])
    compare_table("stages.csv", stages, run.rows["stages"])
    if stages[-1]["result"] == "closed" and not market.settings["minimise_moves"]:
        state.airwaves.expect_plan(run.plan)
