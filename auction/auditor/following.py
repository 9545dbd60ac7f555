"""What can be checked of a clock auction that cannot be replayed. It proves no payment."""

from functools import cache

from auction.auditing.findings import Fault, Findings
from auction.auditing.market import Market
from auction.auditing.outcomes import check_stations
from auction.migrations import is_of_release_1
from auction.outcome import Outcome
from auction.settings import SCORINGS_BY_VOLUME
from auction.story.blockers import band_named
from auction.story.timeline import FROZEN, GONE, Moment, Timeline
from repacker import Band, Constraints
from repacker.verifying.claims import Claim


def obstacle_to_replay(run: Outcome, market: Market) -> str | None:
    """Say what keeps a clock auction from being replayed, if anything does."""
    settings = market.settings
    is_a_race = settings["bid_processing"] == "first-to-finish"
    is_by_volume = settings["scoring"] in SCORINGS_BY_VOLUME
    is_continuous = settings["clock"] == "continuous"
    if is_of_release_1(run.summary):
        is_one_whole_stage = len(run.rows["stages"]) == 1 and not settings["early_stopping"]
        is_scored_as_now = is_by_volume or (is_continuous and settings["scoring"] != "virtual-cost")
        if settings["vhf"] or not is_one_whole_stage or not is_scored_as_now:
            return "version 0.1 had other rules"
    if run.evidence is None and run.summary["cancelled"]:
        return "its format does not say who was impairing in an auction that was cancelled"
    if "plans" not in (run.evidence or {}) and (settings["vhf"] or is_a_race):
        return "its format lacks the plans on which VHF prices and first to finish depend"
    if settings["scoring"] == "custom":
        return "its scoring rule is the user's own"
    if settings["scoring"] == "virtual-cost" and market.inputs.has_final_volumes:
        return "its scoring rule needs the station table"
    if settings["checker"] == "custom" and is_a_race:
        return "the order in which a user's own checker finishes is not known"
    hides_bids = settings["budget"] is not None or (is_continuous and not is_by_volume)
    if "bidder" in settings and hides_bids:
        return "not every bid of the user's own bidder is recorded"
    return None


def follow(run: Outcome, market: Market, findings: Findings) -> None:
    """Take the paths from the folder. Check their prices, their proofs, and where they lead."""
    timeline = Timeline(run)
    _check_prices(run, market, timeline)
    _gather_proofs(market, timeline, findings)
    ends = {step["facility_id"]: step for step in timeline.steps}
    if market.settings["budget"] is not None:  # which lowers prices without a step
        for station in run.payments.keys() & ends.keys():
            price = min(run.payments[station], ends[station]["price"])
            ends[station] = {**ends[station], "price": price}
    impairing = timeline.impairing[len(timeline.stages)]
    check_stations(run, market, ends, impairing, timeline.stages[-1])
    findings.doubted |= run.payments.keys()


def _check_prices(run: Outcome, market: Market, timeline: Timeline) -> None:
    """No price rises from the opening offer, and a truthful station accepts none below its loss."""
    own_offers = (run.evidence or {}).get("opening_offers", {})
    prices: dict[int, int] = {}
    for line, step in enumerate(timeline.steps, 2):
        station = step["facility_id"]
        option = band_named(step["option"])
        licence = market.licences[station]
        if station not in prices:
            prices[station] = own_offers.get(str(station), market.opening_offer(station, option))
        place = (
            f"paths.csv:{line}: station {station} in stage {step['stage']}, round {step['round']}"
        )
        if step["price"] > prices[station]:
            raise Fault(f"{place} has a price that rises from ${prices[station]:,}")
        if not licence.permits(option):
            raise Fault(f"{place} holds {option.label}, which it did not permit")
        is_truthful = "bidder" not in market.settings and step["status"] not in GONE
        if is_truthful and option is Band.OFF_AIR and step["price"] < licence.value:
            raise Fault(f"{place} stays at a price below its value")
        prices[station] = step["price"]


def _gather_proofs(market: Market, timeline: Timeline, findings: Findings) -> None:
    """Hold each step that is called infeasible against its station's latest proof."""

    @cache
    def constraints(band: Band, stage: int) -> Constraints:
        return market.constraints(dict.fromkeys(market.stations, band), timeline.max_channel(stage))

    latest = {}
    proofs = sorted(
        (proof for own in timeline.proofs.values() for proof in own),
        key=lambda proof: -proof["after"],
    )
    for place, step in enumerate(timeline.steps):
        while proofs and proofs[-1]["after"] <= place:
            proof = proofs.pop()
            latest[proof["station"]] = proof
        station = step["facility_id"]
        if step["reason"] != "infeasible" or not timeline.proofs:
            continue
        claim = Claim(station, False, f"in stage {step['stage']}, round {step['round']}")
        if station not in latest and market.settings["checker"] == "custom":
            continue
        if station not in latest:
            raise claim.refuted("there is no proof")
        home = market.stations[station].home_band
        moment = Moment(step["stage"], place)
        on_air = [
            other
            for other in latest[station]["stations"]
            if timeline.is_on_air(other, home.label, moment, for_good=step["status"] == FROZEN)
        ]
        findings.claims.add_proof(claim, constraints(home, step["stage"]), on_air, latest[station])
