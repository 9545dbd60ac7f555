"""Who takes part in a clock auction, and whether each keeps to the options that it permitted."""

from collections.abc import Sequence
from fractions import Fraction

from auction.auditing.findings import Findings
from auction.auditing.totals import STATIONS, opening_offer
from auction.outcome import Outcome, Row
from auction.story.timeline import GONE
from repacker import Band

_OFF_AIR = Band.OFF_AIR.label


def first_offer(run: Outcome, row: Row, option: Band, opening: Fraction) -> int:
    """A station's opening offer. Under a user's own schedule it is taken from the evidence."""
    listed = (run.evidence or {}).get("opening_offers")
    if listed is not None and run.summary["settings"]["scoring"] == "custom":
        return int(listed[str(row["facility_id"])])
    return opening_offer(row, option, opening)


def check_participation(run: Outcome, opening: Fraction, findings: Findings) -> None:
    """`opening` is the first base price."""
    settings, named = run.summary["settings"], (run.evidence or {}).get("options", {})
    starts: dict[int, str] = {}
    for at, step in enumerate(run.rows["paths"]):
        station, option = step["facility_id"], step["option"]
        # One that named no options starts off the air, and may then move to any.
        permitted = named.get(str(station), [option if station in starts else _OFF_AIR])
        if step["status"] not in GONE and option not in permitted:
            findings.fault("paths.csv", f"holds {option}, which it did not permit", station, at)
        starts.setdefault(station, option)
    for at, row in enumerate(run.rows["stations"] if "bidder" not in settings else ()):
        station = row["facility_id"]
        if station not in starts and settings["withhold"]:
            continue
        offer = None if row["value"] is None else first_offer(run, row, Band.OFF_AIR, opening)
        if cause := _wrong_start(row, starts.get(station), named.get(str(station)), offer):
            findings.fault(STATIONS, cause, station, at)


def _wrong_start(
    row: Row, start: str | None, options: Sequence[str] | None, offer: int | None
) -> str | None:
    """There is always room off the air, so a truthful station passes over it only for its price."""
    options = options or [_OFF_AIR]
    willing = _OFF_AIR in options and offer is not None and offer >= row["value"]
    if start in (None, _OFF_AIR):
        wrong = willing != (start is not None)
        return "takes part or stays out against its value" if wrong else None
    if willing and start in options[options.index(_OFF_AIR) :]:
        return f"starts in {start}, though it preferred to go off the air"
    return None
