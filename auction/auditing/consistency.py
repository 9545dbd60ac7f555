"""Whether a folder agrees with its own format and settings."""

from collections.abc import Mapping
from typing import Any

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, compare
from auction.auditing.replay.who_bids import ReplayMarket
from auction.plugins.user_code import ROLES
from auction.results.folder_files import EVIDENCE, SEARCH
from auction.settings.derived import has_reserve
from repacker.support.notices import warnings_among

# For each setting that names a file, the role under which the summary has its hash.
_HASHED_AS = {
    **{name: name for name in ("values", "cash_flows", "start_from", "withhold", "owners")},
    "reserve_prices": "reserve_prices",
    "bids": "stations-record",
}


def check_contents(run: ClaimedRun, market: ReplayMarket, has_evidence_file: bool) -> None:
    """Raise `Fault` if the folder lacks what its format and settings call for, or has more.

    Otherwise a run could get a partial audit by leaving things out, or by claiming an older format.
    """
    is_vcg = market.settings["mechanism"] == "vcg"
    present = {EVIDENCE: has_evidence_file or None, SEARCH: run.search}
    due = {EVIDENCE: run.has("evidence"), SEARCH: run.has("evidence") and is_vcg}
    _expect("the folder", present, due)
    has_plans = run.has("plans") and not is_vcg
    _expect(EVIDENCE, run.evidence, dict.fromkeys(("plans", "checks"), has_plans))
    _check_ledger_parts(run, market.settings)
    if market.inputs.data.synthetic:
        compare("summary.json:", {"synthetic": True}, run.summary)
    if "code" in run.summary:
        is_own = {name: market.settings[name] == "custom" for name in ROLES}
        _expect("summary.json: code", run.summary["code"], is_own)
    first_target = {"max_channel": market.settings["max_channel"]}
    compare("stages.csv:2: stage 1", first_target, run.rows["stages"][0])
    for table in ("rounds", "paths", "checks"):
        if is_vcg and run.rows[table]:
            raise Fault(f"{table}.csv: has rows, but VCG has no clock")
    if run.has("plans"):  # an older folder may lack any of the optional parts
        _check_optional_parts(run, market)


def _check_ledger_parts(run: ClaimedRun, settings: Mapping[str, Any]) -> None:
    """The evidence has what the replay needs of a reserve or a revenue model, as no older did."""
    due = {
        "reserves": has_reserve(run.summary["settings"]),
        "first_revenues": settings["revenue_model"] == "custom",
    }
    _expect(EVIDENCE, run.evidence, due)
    is_priced = settings["impairment_cost"] or settings["spectrum_value"] is not None
    if (is_priced or any(due.values())) and not run.has("ledger"):
        raise Fault("summary.json: has settings that its format did not have")


def _check_optional_parts(run: ClaimedRun, market: ReplayMarket) -> None:
    settings = market.settings
    evidence = run.evidence
    is_vcg = settings["mechanism"] == "vcg"
    has_truthful = "truthful" in evidence
    in_summary = {
        **dict.fromkeys(("moved_stations", "moved_population"), True),
        **dict.fromkeys(("optimal", "cost_bounds"), is_vcg),
        "raised_payments": settings["raise_clock"],
        "moved_bound": settings["minimise_moves"] and not run.summary["cancelled"],
        "truthful_cost": has_truthful,
    }
    _expect("summary.json", dict.fromkeys(run.summary, True), in_summary)
    hashes = {role: bool(settings[name]) for name, role in _HASHED_AS.items()}
    _expect("summary.json: input_hashes", run.summary["input_hashes"], hashes)
    _expect("the folder", {"owners.csv": run.rows.get("owners")}, {"owners.csv": has_truthful})
    real_columns = dict.fromkeys(("real_winners", "real_payments"), bool(settings["bids"]))
    for area in run.rows["areas"][:1]:
        _expect("areas.csv", dict.fromkeys(area, True), real_columns)
    in_evidence = {
        **dict.fromkeys(("blockers", "cuts"), True),
        "commitments": not is_vcg,
        "start_channels": bool(settings["start_from"]),
        "vhf_values": settings["vhf"] and bool(market.licences),
    }
    if has_truthful:
        in_evidence["withheld"] = True
    if not settings["withhold"]:
        in_evidence["withheld"] = False
        in_evidence["truthful"] = False
    if settings["scoring"] != "custom":
        in_evidence["opening_offers"] = False
    _expect(EVIDENCE, evidence, in_evidence)


def _expect(place: str, given: Mapping[str, Any], is_due: Mapping[str, bool]) -> None:
    for name, due in is_due.items():
        if due and given.get(name) is None:
            raise Fault(f"{place}: lacks {name}, which its format and settings call for")
        if not due and given.get(name) is not None:
            raise Fault(f"{place}: has {name}, which its format and settings rule out")


def check_effort(run: ClaimedRun, settings: Mapping[str, Any]) -> None:
    """Raise `Fault` if the run gave up, or proved something, where its settings say it cannot."""
    is_exact = settings["effort"] == "exact"
    if settings["mechanism"] == "vcg":
        has_discarded_a_step = bool(warnings_among(run.summary["notices"]))
        if is_exact and settings["time_limit"] is None and not has_discarded_a_step:
            compare("summary.json: at the exact effort, it", {"optimal": True}, run.summary)
    elif settings["checker"] == "greedy":
        for line, check in enumerate(run.rows["checks"], 2):
            if check["verdict"] != "timeout":
                raise Fault(f"checks.csv:{line}: the greedy checker decides no such check")
    elif settings["checker"] != "custom" and settings["timeout"] is None:
        first_to_finish = settings["bid_processing"] == "first-to-finish"
        _check_timeouts(run, is_exact, first_to_finish)


def _check_timeouts(run: ClaimedRun, is_exact: bool, first_to_finish: bool) -> None:
    """Check that each timeout is possible, for a built-in checker with no limit in seconds.

    Under first to finish, a check that passes a cutoff is logged as a timeout and then continues.
    """
    tried = set()
    for line, check in enumerate(run.rows["checks"], 2):
        if check["verdict"] != "timeout":
            continue
        place = f"checks.csv:{line}: station {check['facility_id']} has a timeout"
        if is_exact and not first_to_finish:
            raise Fault(f"{place}, but the exact effort never gives up")
        question = (check["facility_id"], check["band"])
        if run.has("plans") and not check["work"] and question not in tried:
            raise Fault(f"{place}, but no work was spent on it")
        tried.add(question)
    for line, step in enumerate(run.rows["paths"], 2):
        if is_exact and step["reason"] == "timeout":
            raise Fault(f"paths.csv:{line}: has a timeout, but the exact effort never gives up")
