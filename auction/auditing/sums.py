"""Whether a run folder adds up: its summary, areas, blockers and payoffs against its tables."""

from collections import Counter, defaultdict

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import compare, compare_table
from auction.auditing.replay.bands_and_values import band_named
from auction.auditing.replay.statuses import ACCEPTED, DECLINED
from auction.auditing.replay.timeout_winners import winners_on_timeouts
from auction.auditing.replay.who_bids import ReplayMarket
from auction.results.columns import Row
from repacker.verifying.links import is_in_domain
from repacker.verifying.live_plan import LivePlan


def check_sums(run: ClaimedRun, market: ReplayMarket) -> None:
    """Raise `Fault` unless the summary, the blockers and the areas follow from the tables."""
    rows = run.rows["stations"]
    last_stage = run.rows["stages"][-1]
    winners = [row for row in rows if row["outcome"] == "winner"]
    moved = [each for each, channel in run.plan.items() if channel != market.stations[each].channel]
    totals: dict[str, object] = {
        "cost": sum(row["payment"] for row in winners),
        "winners": len(winners),
        "impairing": sum(row["outcome"] == "impairing" for row in rows),
    }
    if last_stage["result"] == "closed":
        compare("stages.csv: the last stage", totals, last_stage)
    totals |= {
        "value_loss": sum(row["value_lost"] for row in winners),
        "stations": len(rows),
        "bidders": sum(row["status"] != "did_not_bid" for row in rows),
        "impairing_proved": last_stage["impairing_proved"] == "proved",
        "stages": len(run.rows["stages"]),
        "max_channel": last_stage["max_channel"],
        "cancelled": last_stage["result"] != "closed",
        "mechanism": market.settings["mechanism"],
    }
    if "moved_stations" in run.summary:
        totals["moved_stations"] = len(moved)
    populations = [market.stations[station].population for station in moved]
    if "moved_population" in run.summary and None not in populations:
        totals["moved_population"] = sum(filter(None, populations))
    if run.has("all timeouts"):
        on_timeouts = winners_on_timeouts(run.rows, run.summary["settings"])
        doubtful = [row["payment"] for row in winners if row["facility_id"] in on_timeouts]
        totals["timeout_winners"] = len(doubtful)
        totals["timeout_payments"] = sum(doubtful)
        if run.has("stage timeouts") and last_stage["result"] == "closed":
            compare("stages.csv: the last stage", {"timeout_payments": sum(doubtful)}, last_stage)
    if market.settings["raise_clock"]:
        opening = market.opening_price
        raised = [
            row["payment"] for row in winners if row["payment"] > opening * (row["volume"] or 0)
        ]
        totals["raised_rounds"] = market.raises
        totals["raised_winners"] = len(raised)
        totals["raised_payments"] = sum(raised)
    compare("summary.json:", totals, run.summary)

    verdicts = Counter(check["verdict"] for check in run.rows["checks"])
    failed = {verdict: verdicts[verdict] for verdict in ("infeasible", "timeout")}
    compare("summary.json: the count of checks", failed, run.summary["checks"])
    if "blockers" in run.evidence:
        _check_blockers(run, market, run.evidence["blockers"])
    _check_areas(run, market)


def _check_blockers(run: ClaimedRun, market: ReplayMarket, listed: Row) -> None:
    """Raise `Fault` unless each winner or impairing station lists who rules out its channels."""
    constraints = market.inputs.data.constraints
    plan = LivePlan(constraints)
    plan.make(run.plan)
    max_channel = run.rows["stages"][-1]["max_channel"]
    for row in run.rows["stations"]:
        station = row["facility_id"]
        due = None
        if row["outcome"] in ("winner", "impairing"):
            channels = market.channels(station, band_named(row["home_band"]), max_channel)
            usable = [
                channel for channel in channels if is_in_domain(constraints, station, channel)
            ]
            due = {str(channel): plan.blockers(station, channel) for channel in usable}
        given = {"blockers": listed.get(str(station))}
        compare(f"evidence.json: station {station}", {"blockers": due}, given)


def check_frozen_by(run: ClaimedRun, market: ReplayMarket) -> None:
    """Raise `Fault` unless each frozen station names the last rival to come into its band.

    Its rivals are those in its proof from the last stage that it was in, or else its neighbors.
    """
    proofs = {proof["station"]: proof for proof in run.evidence["proofs"]}
    rows = {row["facility_id"]: row for row in run.rows["stations"]}
    due: dict[int, int | None] = {}
    arrivals: dict[int, tuple[int, str]] = {}  # the place and band of each station's latest step
    for place, step in enumerate(run.rows["paths"]):
        station = step["facility_id"]
        if step["reason"] in (ACCEPTED, DECLINED):  # which neither takes a channel nor frees one
            continue
        arrivals[station] = (place, step["option"])
        due[station] = None
        failed_a_check = step["reason"] in ("infeasible", "timeout")
        if step["status"] != "provisional_winner" or not failed_a_check:
            continue
        proof = proofs.get(station)
        last_stage = len(run.rows["stages"])
        if rows[station]["reason"] == DECLINED:
            last_stage = rows[station]["stage"] or 0
        rivals = set()
        if proof and proof["stage"] == last_stage and step["reason"] == "infeasible":
            rivals = set(proof["stations"]) - {station}
        rivals = rivals or set(market.inputs.data.constraints.neighbours(station))
        home = rows[station]["home_band"]
        in_band = [rival for rival in rivals & arrivals.keys() if arrivals[rival][1] == home]
        due[station] = max(in_band, key=arrivals.__getitem__, default=None)
    for line, (station, row) in enumerate(rows.items(), 2):
        compare(f"stations.csv:{line}: station {station}", {"frozen_by": due.get(station)}, row)


def _check_areas(run: ClaimedRun, market: ReplayMarket) -> None:
    """Raise `Fault` unless each station is in its area, and each area's sums are its stations'."""
    rows = run.rows["stations"]
    knows_areas = run.has("station facts") and not market.inputs.has_table_from_folder
    sums: dict[str, Counter[str]] = defaultdict(Counter)
    for line, row in enumerate(rows, 2):
        due_area = market.stations[row["facility_id"]].dma
        if knows_areas and due_area.casefold() != (row["area"] or "").casefold():
            compare(f"stations.csv:{line}: station {row['facility_id']}", {"area": due_area}, row)
        totals = sums[row["area"] or ""]
        totals["stations"] += 1
        totals["bidders"] += int(row["status"] != "did_not_bid")
        totals["winners"] += int(row["outcome"] == "winner")
        totals["payments"] += row["payment"]
        totals["value_lost"] += row["value_lost"]
        totals["timeout_payments"] += row["timeout_payment"]
        if market.inputs.real_bidders is not None and run.has("real winners here"):
            real = market.inputs.real_bidders.get(row["facility_id"])
            payments = real.sale.values() if real else ()
            totals["real_winners_in_market"] += len(payments)
            totals["real_payments_in_market"] += sum(payments)
    areas = sorted(sums, key=lambda area: (-sums[area]["payments"], area))
    due_rows = [{"area": area, **sums[area]} for area in areas]
    compare_table("areas.csv", due_rows, run.rows["areas"])


def check_payoffs(run: ClaimedRun, truthful: ClaimedRun) -> None:
    """Raise `Fault` unless each owner's payoffs are its payments less the value that it gave up."""
    evidence = run.evidence
    withheld = set(evidence["withheld"])
    sums: dict[str, Counter[str]] = defaultdict(Counter)
    for row, truthful_row in zip(run.rows["stations"], truthful.rows["stations"], strict=True):
        station = row["facility_id"]
        owner = evidence.get("owners", {}).get(str(station), f"station {station}")
        sums[owner]["stations"] += 1
        sums[owner]["withheld"] += int(station in withheld)
        sums[owner]["payoff"] += row["payment"] - row["value_lost"]
        sums[owner]["truthful_payoff"] += truthful_row["payment"] - truthful_row["value_lost"]
    owners = sorted(sums, key=lambda owner: (-sums[owner]["withheld"], owner))
    rows = [{"owner": owner, **sums[owner]} for owner in owners]
    compare_table("owners.csv", rows, run.rows.get("owners", ()))
    repeated = {
        "truthful_cost": truthful.summary["cost"],
        "truthful_impairing": truthful.summary["impairing"],
        "truthful_timeout_payments": truthful.summary["timeout_payments"],
    }
    compare("summary.json:", repeated, run.summary)
