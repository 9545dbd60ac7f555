"""The checks that every run gets: its data, its stations, its final plan and its sums."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from auction.auditing.findings import Findings
from auction.market.volumes import interference_counts, volume
from auction.outcome import EVIDENCE, Outcome, Row
from auction.scoring import OPENING_BENCHMARKS
from auction.story.blockers import band_named, blocker_entries, open_channels
from auction.story.timeline import FROZEN, Timeline
from repacker import Band, Dataset

STATIONS, SUMMARY = "stations.csv", "summary.json"
OWN_VOLUMES = ("uniform", "population", "interference")  # scoring rules that replace them


def opening_offer(row: Row, option: Band = Band.OFF_AIR, opening: Fraction | None = None) -> int:
    """`opening` is the first base price of a raised clock."""
    home = band_named(row["home_band"])
    if opening and (option, home) == (Band.OFF_AIR, Band.UHF):
        return int(row["volume"] * opening)
    return int(row["volume"]) * (OPENING_BENCHMARKS[option] - OPENING_BENCHMARKS[home])


def same_data(run: Outcome, data: Dataset, findings: Findings) -> bool:
    theirs, settings = run.summary.get("input_hashes", {}), run.summary["settings"]
    if not (theirs.keys() >= {"domain", "interference"} and data.hashes):
        findings.left.append("there are no hashes to compare, as some data was not read from files")
        return True
    before = len(findings.faults)
    for role in ("domain", "interference", "stations", "volumes"):
        if data.has_hash(role, theirs.get(role)):
            continue
        if settings.get(role) or (role == "volumes" and settings.get("stations")):
            findings.left.append(f"the run had a {role} file of its own, which was not compared")
        else:
            findings.fault(SUMMARY, f"the hash of the {role} file is not that of {data.source}")
    if run.summary["layout"] != data.layout and not settings.get("layout"):
        findings.fault(SUMMARY, f"the layout is {data.layout}, not {run.summary['layout']}")
    return len(findings.faults) == before


def check_market(run: Outcome, data: Dataset, findings: Findings) -> None:
    """Its stations and their facts are those of the station table."""
    settings, theirs = run.summary["settings"], run.summary.get("input_hashes", {})
    if settings.get("stations") and not data.has_hash("stations", theirs.get("stations")):
        return
    table = {
        s: facts
        for s, facts in data.stations.items()
        if s in data.constraints.index and (settings["vhf"] or facts.home_band is Band.UHF)
    }
    listed = [row["facility_id"] for row in run.rows["stations"]]
    for station in sorted(table.keys() - set(listed)):
        findings.fault(STATIONS, "of the data is missing", station)
    same_volumes = not settings["volumes"] and settings["scoring"] not in OWN_VOLUMES
    computed = all(facts.volume is None for facts in data.stations.values())
    counts = interference_counts(data) if computed else {}
    for at, row in enumerate(run.rows["stations"]):
        if (facts := table.pop(row["facility_id"], None)) is None:
            findings.fault(STATIONS, "is listed twice, or is not in the market", listed[at], at)
            continue
        due: dict[str, Any] = {"home_band": facts.home_band.label, "home_channel": facts.channel}
        due["country"] = facts.country
        if same_volumes and (
            facts.volume or (facts.volume is not None and not settings.get("bids"))
        ):
            due["volume"] = facts.volume
        elif same_volumes and counts and facts.country == "US":
            due["volume"] = volume(counts[facts.facility_id], facts.population or 0)
        for name in (name for name in due if row[name] != due[name]):
            findings.fault(STATIONS, f"has the {name} {row[name]}, not {due[name]}", listed[at], at)


def check_plan(run: Outcome, timeline: Timeline, data: Dataset, findings: Findings) -> None:
    top, before = run.summary["max_channel"], len(findings.faults)
    for fault in data.constraints.faults(run.plan):
        findings.fault(STATIONS, fault)
    for at, row in enumerate(run.rows["stations"]):
        if cause := _misplaced(row, top, run.summary["cancelled"]):
            findings.fault(STATIONS, cause, row["facility_id"], at)
    if run.evidence is None:
        return
    sets = [timeline.impairing.get(stage["stage"], set()) for stage in timeline.stages]
    counts = [stage["impairing"] for stage in timeline.stages]
    last = {s for s, row in timeline.stations.items() if row["outcome"] == "impairing"}
    shrinking = all(later <= earlier for earlier, later in pairwise(sets))
    if (
        list(map(len, sets)) != counts
        or not shrinking
        or (sets[-1] != last and not run.summary["cancelled"])
    ):
        findings.fault(EVIDENCE, "its impairing stations are not those of the other files")
    if len(findings.faults) == before:
        due, given = (
            blocker_entries(data.constraints, run.rows["stations"], top),
            run.evidence["blockers"],
        )
        for station in (s for s in {**due, **given} if due.get(s) != given.get(s)):
            findings.fault(
                EVIDENCE, f"is blocked by others in the plan of {STATIONS}", int(station)
            )
            break


def _misplaced(row: Row, top: int, cancelled: bool) -> str | None:
    outcome, option = row["outcome"], band_named(row["option"])
    bid = row["status"] != "did_not_bid"
    due = ["unchanged"] if cancelled else ["winner"] if row["status"] == FROZEN else ["repacked"]
    if outcome not in due + ["impairing"] * (not bid and not cancelled):
        return f"is {outcome}, which does not follow from its status, {row['status']}"
    if (option.label == row["home_band"]) == (outcome == "winner") or option > band_named(
        row["home_band"]
    ):
        return f"is {outcome}, yet holds {option.label}"
    on_air = outcome in ("winner", "repacked") and option is not Band.OFF_AIR
    if row["channel"] not in (open_channels(row, option, top) if on_air else [None]):
        return f"is {outcome} in {option.label}, yet its channel is {row['channel'] or 'blank'}"
    if outcome != "winner":
        return "is paid without winning" if row["payment"] or row["value_lost"] else None
    if row["value_lost"] > row["value"] or (
        option is Band.OFF_AIR and row["value_lost"] != row["value"]
    ):
        return "has a value_lost that does not follow from its value"
    return None


def _check_timeout_payments(run: Outcome, findings: Findings) -> list[int]:
    """Returns the payments that the summary must count as resting on timeouts."""
    due = run.timeout_payments
    rows = run.rows["stations"]
    for at, row in enumerate(rows):
        station = row["facility_id"]
        if row["timeout_payment"] != due.get(station, 0):
            cause = f"has a timeout_payment that is not the ${due.get(station, 0):,} of its checks"
            findings.fault(STATIONS, cause, station, at)
    if run.summary["format_version"] >= 3:
        return list(due.values())
    counted = [r["payment"] for r in rows if r["outcome"] == "winner" and r["reason"] == "timeout"]
    if len(counted) < len(due):
        findings.left.append(
            f"this older summary understates the payments on timeouts: ${sum(due.values()):,} to "
            f"{len(due):,} winners rest on one, not ${sum(counted):,} to {len(counted):,}"
        )
    return counted


def check_sums(run: Outcome, findings: Findings) -> None:
    rows, summary, last = run.rows["stations"], run.summary, run.rows["stages"][-1]
    winners = [row for row in rows if row["outcome"] == "winner"]
    doubtful = _check_timeout_payments(run, findings)
    due: Mapping[str, object] = {
        "stations": len(rows),
        "bidders": sum(row["status"] != "did_not_bid" for row in rows),
        "winners": len(winners),
        "cost": sum(row["payment"] for row in winners),
        "value_loss": sum(row["value_lost"] for row in winners),
        "impairing": sum(row["outcome"] == "impairing" for row in rows),
        "timeout_winners": len(doubtful),
        "timeout_payments": sum(doubtful),
        "moved_stations": sum(row["channel"] not in (None, row["home_channel"]) for row in rows),
        "stages": len(run.rows["stages"]),
        "max_channel": last["max_channel"],
        "cancelled": last["result"] != "closed",
    }
    above = [
        row["payment"] for row in winners if row["payment"] > OPENING_BENCHMARKS[0] * row["volume"]
    ]
    due = {**due, "raised_winners": len(above), "raised_payments": sum(above)}
    for key in (key for key in due if summary.get(key, due[key]) != due[key]):
        findings.fault(SUMMARY, f"has {key} {summary[key]}, but the tables give {due[key]}")
    for verdict in ("infeasible", "timeout") if summary["settings"]["checker"] != "custom" else ():
        listed = sum(check["verdict"] == verdict for check in run.rows["checks"])
        if summary["checks"][verdict] != listed:
            findings.fault(
                SUMMARY, f"counts other {verdict} checks than the {listed:,} of checks.csv"
            )
    if not summary["cancelled"] and (last["cost"], last["winners"]) != (due["cost"], len(winners)):
        findings.fault(
            "stages.csv", "the last stage's cost or winners are not those of stations.csv"
        )
