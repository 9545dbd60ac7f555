"""The columns and evidence that later formats added, worked out for a folder that lacks them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from auction.areas import area_rows
from auction.band_plan import FIXED_COSTS, Stage
from auction.columns import Row, Tables
from auction.timeouts import timeouts_behind_prices

ADDED_IN_FORMAT_3 = ("timeout_payment", "fixed_costs", "to_cover", "shortfall")
ADDED_WITH_AREAS = ("area", "city", "state", "population", "owner")
_NOES = ("infeasible", "timeout")


def with_format_3_columns(tables: Tables, settings: Mapping[str, Any]) -> Tables:
    """Add format 3's columns to the tables of a run in format 1 or 2, whose cells all stay."""
    return {
        **tables,
        "stations": _stations_with_timeout_payments(tables, settings),
        "stages": _stages_with_accounts(tables, settings),
    }


def with_blank_areas(tables: Tables) -> Tables:
    """Add the areas to the tables of a run that recorded none: all its stations share one row."""
    blanks = dict.fromkeys(ADDED_WITH_AREAS)
    stations = [{**row, **blanks} for row in tables["stations"]]
    return {**tables, "stations": stations, "areas": area_rows(stations, None)}


def _stations_with_timeout_payments(tables: Tables, settings: Mapping[str, Any]) -> list[Row]:
    """The stations' rows, each with its payment again if that rests on a timeout."""
    on_timeouts = timeouts_behind_prices(tables, settings)
    rows: list[Row] = []
    for row in tables["stations"]:
        dollars = row["payment"] if row["facility_id"] in on_timeouts else 0
        rows.append({**row, "timeout_payment": dollars})
    return rows


def _stages_with_accounts(tables: Tables, settings: Mapping[str, Any]) -> list[Row]:
    """The stages' rows, each with the sums behind the final stage rule."""
    fixed_costs = settings.get("fixed_costs")
    if fixed_costs is None:
        fixed_costs = FIXED_COSTS
    rows: list[Row] = []
    for row in tables["stages"]:
        stage = Stage(row["max_channel"], row["revenue"], fixed_costs)
        account = stage.account(row["cost"])
        rows.append({**row, **account._asdict()})
    return rows


def is_of_release_1(summary: Mapping[str, Any]) -> bool:
    """Whether version 0.1 made the run. It checked stations at other moments than later ones."""
    version = summary.get("versions", {}).get("repacker", "")
    return bool(summary["format_version"] == 1 and version.startswith("0.1."))


def dated_checks(
    tables: Tables, summary: Mapping[str, Any], evidence: Mapping[str, Any] | None
) -> list[Row]:
    """The rows of `checks.csv`, each with its moment, `after`, and any `moves` or `proof`.

    An older format has no moments. For a run in UHF alone, those of its noes can be worked out.
    """
    evidence = evidence or {}
    proofs = evidence.get("proofs", [])
    if "checks" not in evidence:
        return _dated_refusals(tables, proofs, is_of_release_1(summary))
    checks: list[Row] = []
    for row, entry in zip(tables["checks"], evidence["checks"], strict=True):
        proof = proofs[entry["proof"]] if "proof" in entry else None
        checks.append({**entry, **row, "proof": proof})
    return checks


def _dated_refusals(tables: Tables, proofs: Sequence[Row], asks_once_a_round: bool) -> list[Row]:
    """The noes of an older run in UHF, where each stands for the rest of its stage or its round.

    Most changed a status, and have their moment in `paths.csv`. A station that is not bidding is
    asked only once in a round, so its no can be dated to the start.
    """
    proof_at = {(proof["station"], proof["stage"], proof["after"]): proof for proof in proofs}
    first_proof = {(proof["station"], proof["stage"]): proof for proof in reversed(proofs)}
    refusals: list[Row] = []
    paths: dict[int, list[Row]] = defaultdict(list)
    for place, step in enumerate(tables["paths"]):
        station = step["facility_id"]
        was_waiting = paths[station] and paths[station][-1]["status"] == "currently_infeasible"
        paths[station].append(step)
        if step["reason"] in _NOES:
            after = 0 if was_waiting or asks_once_a_round else place
            proof = proof_at.get((station, step["stage"], place))
            answer = {"band": "uhf", "verdict": step["reason"], "work": 0}
            refusals.append({**step, **answer, "after": after, "proof": proof})
    has_a_step = {_question(refusal) for refusal in refusals}
    for check in tables["checks"]:
        is_silent_no = check["verdict"] in _NOES and _question(check) not in has_a_step
        # One for a bidding station came as its stage was abandoned, and changed nothing.
        if is_silent_no and not _is_bidding(paths[check["facility_id"]], check):
            proof = first_proof.get((check["facility_id"], check["stage"]))
            refusals.append({**check, "after": 0, "proof": proof})
    return refusals


def _question(row: Row) -> tuple[int, int, int]:
    return (row["stage"], row["round"], row["facility_id"])


def _is_bidding(path: Sequence[Row], check: Row) -> bool:
    """Whether the station with this path was bidding when the round of the check ended."""
    steps_by_then = bisect_right(path, _question(check), key=_question)
    return steps_by_then > 0 and path[steps_by_then - 1]["status"] == "bidding"
