"""What can be checked of a clock auction that cannot be replayed. It proves no payment."""

from collections import deque
from collections.abc import Iterable
from functools import cache
from operator import itemgetter

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, Findings, compare
from auction.auditing.replay.bands_and_values import band_named, home_of
from auction.auditing.replay.station_outcomes import check_stations
from auction.auditing.replay.statuses import ACTIVE, EXITED, FROZEN, NOT_NEEDED
from auction.auditing.replay.timeout_winners import winners_on_timeouts
from auction.auditing.replay.who_bids import VOLUME_FACTORS, ReplayMarket
from auction.results.columns import PathRow
from auction.results.evidence import ProofEntry
from repacker import Band, Constraints
from repacker.support.display import money
from repacker.verifying.claims import Claim


def obstacle_to_replay(market: ReplayMarket) -> str | None:
    """Say what in its settings or inputs keeps a clock auction from being replayed, if anything."""
    settings = market.settings
    first_to_finish = settings["bid_processing"] == "first-to-finish"
    is_by_volume = settings["scoring"] in VOLUME_FACTORS
    is_continuous = settings["clock"] == "continuous"
    if market.lacks("scoring"):
        return "its scoring rule is the user's own"
    if settings["scoring"] == "virtual-cost" and market.inputs.has_final_volumes:
        return "its scoring rule needs the station table"
    if settings["checker"] == "custom" and first_to_finish:
        return "the order in which a user's own checker finishes is not known"
    hides_bids = settings["budget"] is not None or (is_continuous and not is_by_volume)
    if market.lacks("bidder") and hides_bids:
        return "not every bid of the user's own bidder is recorded"
    return None


def follow(run: ClaimedRun, market: ReplayMarket, findings: Findings) -> None:
    """Accept the folder's paths, and check their prices, their proofs and the final outcome."""
    _check_prices(run, market)
    _gather_proofs(run, market, findings)
    ends = {step["facility_id"]: step for step in run.rows["paths"]}
    if market.settings["budget"] is not None:  # a budget lowers prices without a row in paths.csv
        for station in run.payments.keys() & ends.keys():
            price = min(run.payments[station], ends[station]["price"])
            ends[station] = {**ends[station], "price": price}
    stages = run.rows["stages"]
    check_stations(run, market, ends, run.evidence["impairing"][-1], stages[-1])
    if run.has("stage timeouts") and market.settings["budget"] is None:
        _check_stages_timeouts(run)
    findings.doubted |= run.payments.keys()


def _check_stages_timeouts(run: ClaimedRun) -> None:
    """Compare each stage's dollars on timeouts with the prices that the paths then had."""
    for stage, row in enumerate(run.rows["stages"], 1):
        steps = [step for step in run.rows["paths"] if step["stage"] <= stage]
        prices = {step["facility_id"]: step["price"] for step in steps}
        due = sum(
            prices[station]
            for station in winners_on_timeouts(run.rows, run.summary["settings"], stage)
        )
        compare(f"stages.csv:{stage + 1}: stage {stage}", {"timeout_payments": due}, row)


def _check_prices(run: ClaimedRun, market: ReplayMarket) -> None:
    """No price rises from the opening offer, and a truthful station accepts none below its loss."""
    own_offers = run.evidence.get("opening_offers", {})
    prices: dict[int, int] = {}
    for line, step in enumerate(run.rows["paths"], 2):
        station = step["facility_id"]
        option = band_named(step["option"])
        licence = market.licences.get(station)
        if licence is None:
            raise Fault(f"paths.csv:{line}: station {station} takes part, but may not bid")
        if station not in prices:
            prices[station] = own_offers.get(str(station), market.opening_offer(station, option))
        place = (
            f"paths.csv:{line}: station {station} in stage {step['stage']}, round {step['round']}"
        )
        if step["price"] > prices[station]:
            raise Fault(f"{place} has a price that rises from {money(prices[station])}")
        if not licence.permits(option):
            raise Fault(f"{place} holds {option.label}, which it did not permit")
        is_truthful = market.settings["bidder"] != "custom"
        stays = step["status"] not in (EXITED, NOT_NEEDED)
        if is_truthful and stays and option is Band.OFF_AIR and step["price"] < licence.value:
            raise Fault(f"{place} stays at a price below its value")
        prices[station] = step["price"]


def _gather_proofs(run: ClaimedRun, market: ReplayMarket, findings: Findings) -> None:
    """For each step that is called infeasible, queue its station's latest proof to be verified."""

    @cache
    def constraints(band: Band, stage: int) -> Constraints:
        max_channel = run.rows["stages"][stage - 1]["max_channel"]
        return market.constraints(dict.fromkeys(market.stations, band), max_channel)

    proofs = deque(_proofs_at_home(run, market))
    if not run.evidence["proofs"]:
        return
    bidders = {step["facility_id"] for step in run.rows["paths"]}
    non_bidders = market.stations.keys() - bidders
    latest_proofs = {}
    latest_steps: dict[int, PathRow] = {}
    for place, step in enumerate(run.rows["paths"]):
        while proofs and proofs[0][0] <= place:
            _, proof = proofs.popleft()
            latest_proofs[proof["station"]] = proof
        station = step["facility_id"]
        claim = Claim(station, False, f"in stage {step['stage']}, round {step['round']}")
        if step["reason"] == "infeasible" and station in latest_proofs:
            home = home_of(market.stations[station])
            impairing = set(run.evidence["impairing"][step["stage"] - 1])
            packed = non_bidders - impairing
            on_air = [other for other in packed if home_of(market.stations[other]) is home]
            holding = _holding(home, latest_steps.values(), for_good=step["status"] == FROZEN)
            on_air += [other for other in holding if home is not Band.UHF or other not in impairing]
            links = constraints(home, step["stage"])
            findings.claims.add_proof(claim, links, on_air, latest_proofs[station])
        elif step["reason"] == "infeasible" and market.settings["checker"] != "custom":
            raise claim.refuted("there is no proof")
        latest_steps[station] = step


def _proofs_at_home(run: ClaimedRun, market: ReplayMarket) -> list[tuple[int, ProofEntry]]:
    """Return each proof that a station does not fit at home, with its moment and in their order.

    An older folder does not say which band a proof is for, so there it is all of them.
    """
    if not run.has("plans"):
        listed = [(proof["after"], proof) for proof in reversed(run.evidence["proofs"])]
        return sorted(listed, key=itemgetter(0))  # of those at one moment, the first is to count
    return [
        (check.after, check.proof)
        for check in run.checks
        if check.proof
        and check.row["band"] == home_of(market.stations[check.row["facility_id"]]).label
    ]


def _holding(band: Band, latest_steps: Iterable[PathRow], for_good: bool) -> list[int]:
    """Return the bidders that are in a band. `for_good` leaves out those that may yet leave it."""
    in_band = [step for step in latest_steps if step["option"] == band.label]
    return [step["facility_id"] for step in in_band if not (for_good and step["status"] in ACTIVE)]
