"""Checking VCG: each winner is paid its value, plus the extra loss of keeping it on the air."""

import math

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, Findings, compare, compare_table
from auction.auditing.replay.fewest_impairing import check_fewest, check_listed
from auction.auditing.replay.station_outcomes import check_stations, check_who_bids
from auction.auditing.replay.statuses import EXITED, FROZEN
from auction.auditing.replay.who_bids import ReplayMarket
from auction.results.columns import Row
from auction.results.folder_files import SEARCH
from repacker import Band
from repacker.verifying.claimed_cuts import Refuted
from repacker.verifying.deadline import Deadline
from repacker.verifying.saved_search import SavedSearch


def replay_vcg(run: ClaimedRun, market: ReplayMarket, findings: Findings) -> None:
    """Check a VCG run. It has the clock auction's bidders, and packs the other stations first."""
    max_channel = market.settings["max_channel"]
    committed = market.commitments()
    check_who_bids(run, market, committed)
    offers = {station: market.opening_offer(station, Band.OFF_AIR) for station in committed}
    values = {station: market.licences[station].value for station in committed}
    winners = values.keys() - run.plan.keys()
    non_bidders = [station for station in market.stations if station not in committed]
    packed = dict.fromkeys(run.plan.keys() & non_bidders, Band.UHF)

    kept: Row = {"status": EXITED, "reason": "kept on the air"}
    ends = dict.fromkeys(committed, kept)
    for row in run.rows["stations"]:
        if (station := row["facility_id"]) in winners:
            # Only the saved search proves a price. Here it must lie between value and offer.
            price = min(max(row["payment"], values[station]), offers[station])
            interval = {key: row[key] for key in ("reason", "payment_low", "payment_high")}
            ends[station] = {"status": FROZEN, "option": "off_air", "price": price, **interval}
    stage = {"stage": 1, "max_channel": max_channel, "rounds": 0, "result": "closed"}
    stage |= dict.fromkeys(("revenue", "fixed_costs", "to_cover", "shortfall"))
    compare_table("stages.csv", [stage], run.rows["stages"])
    impairing = [station for station in non_bidders if station not in packed]
    check_stations(run, market, ends, impairing, stage)
    check_listed(run, 1, impairing)
    check_fewest(run, market, 1, non_bidders, packed, findings)
    if run.search is None:
        findings.left.append("its format keeps no cuts or plans, so no price was proved")
        findings.doubted |= winners
        return

    constraints = market.constraints(dict.fromkeys([*packed, *offers], Band.UHF), max_channel)
    parts = run.search["parts"]

    def verify(deadline: Deadline) -> None:
        try:
            search = SavedSearch(constraints, values, parts)
            _check_prices(run, search, values, offers)
            unproved = search.unproved_goals(deadline)
        except Refuted as refuted:
            raise Fault(f"{SEARCH}: {refuted}") from None
        if unproved:
            findings.left.append(f"{len(unproved):,} of VCG's bounds were not shown in time")
            findings.doubted |= winners if None in unproved else winners & unproved

    findings.for_solvers.insert(0, verify)  # if time runs short, the prices matter most


def _check_prices(
    run: ClaimedRun, search: SavedSearch, values: dict[int, int], offers: dict[int, int]
) -> None:
    """Compare each price, and the summary's bounds, with those that the saved search gives."""
    least_cost, _, most_cost = loss = search.least_loss
    is_optimal = loss.low == loss.high
    for line, row in enumerate(run.rows["stations"], 2):
        if (station := row["facility_id"]) not in values:
            continue
        extra = search.extra_loss[station]
        low, found, high = (min(values[station] + each, offers[station]) for each in extra)
        least_cost += low - values[station]
        most_cost += high - values[station]
        if row["outcome"] == "winner":
            reason = "proved" if low == high else "unproved"
            due = {"payment": found, "payment_low": low, "payment_high": high}
            due_reason = {"reason": "never fits" if extra.low == math.inf else reason}
            compare(f"stations.csv:{line}: station {station}", due | due_reason, row)
            is_optimal = is_optimal and low == high
    totals = {"value_loss": loss.found, "value_loss_bound": loss.low, "optimal": is_optimal}
    cost_bounds = [least_cost, min(most_cost, sum(offers.values()))]
    proofs = {"cost_bounds": cost_bounds, "allocation_proved": loss.low == loss.high}
    gap = {"gap": (loss.found - loss.low) / loss.found if loss.found else 0.0}
    compare("summary.json:", totals | proofs | gap, run.summary)
