"""The audit's entry point: load a run and its inputs, replay it, and check its totals.

The replay has its own copy of the rules. All that it gets from the rest of the project is handed
to it here: the readers of input files and, for a run without evidence, a checker, whose answers it
verifies.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from auction.auditing.consistency import check_contents, check_effort
from auction.auditing.findings import Fault, Findings
from auction.auditing.given_code import REPLAYED_CODE, loaded_code, other_code, refuse_other_options
from auction.auditing.older_formats import claimed_run
from auction.auditing.procedure import check_run, settle
from auction.auditing.replay.timeout_winners import winners_on_timeouts
from auction.auditing.replay.who_bids import ReplayMarket
from auction.auditing.run_inputs import inputs_of
from auction.auditing.size_limits import read_run_within_limits
from auction.plugins.user_code import ROLES, UserCode
from auction.results.cross_references import mismatches
from auction.results.folder_files import EVIDENCE
from auction.results.outcome import Outcome, truthful_run
from auction.results.run_folder import data_of
from auction.results.validation import check_outcome
from auction.settings.declared import DECLARED, FILE_SETTINGS
from auction.settings.setting_checks import checked_settings
from repacker import Constraints, Dataset, InputError, make_checker
from repacker.checker import AuctionChecker
from repacker.files.reading.in_memory import TableLike
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.display import Facts, Summarised, money
from repacker.support.limits import MAX_SECONDS
from repacker.support.users_errors import naming_the_run
from repacker.verifying.claimed_cuts import Refuted
from repacker.verifying.deadline import Deadline

# By default the solvers get as long as the run took, within these bounds.
_LEAST_SECONDS = 25.0
_MOST_SECONDS = 600.0
_LONGEST_MESSAGE = 400  # characters; a forged cell may be of any length


@dataclass(frozen=True, repr=False)
class Audit(Summarised):
    """What an audit found, with the run's cost in three parts, in dollars.

    Attributes:
        faults: The first difference between the folder and the rules, if there is one.
        left: What was not checked, and why.
        proved: The payments that the replay reached, with every answer about their stations shown.
        on_timeouts: The payments that rest on a timeout, or that VCG did not prove.
        unchecked: The other payments. After a fault, none is called proved.
    """

    faults: tuple[str, ...]
    left: tuple[str, ...]
    proved: int
    on_timeouts: int
    unchecked: int

    def _facts(self) -> Facts:
        facts = {
            "conclusion": self.conclusion,
            "proved": money(self.proved),
            "on timeouts": money(self.on_timeouts),
            "not checked": money(self.unchecked),
        }
        if findings := self.faults or self.left:
            facts["because"] = "; ".join(findings)
        return facts

    @property
    def passed(self) -> bool:
        """Whether no fault was found."""
        return not self.faults

    @property
    def conclusion(self) -> str:
        """One of "all checked", "no fault found, but this was left" and "fault"."""
        if self.faults:
            return "fault"
        if self.left or self.unchecked:
            return "no fault found, but this was left"
        return "all checked"


def audit(
    data: Dataset | PathLike,
    run: Outcome | PathLike,
    *,
    time_limit: float | None = None,
    values: TableLike | None = None,
    bids: TableLike | None = None,
    cash_flows: TableLike | None = None,
    volumes: TableLike | None = None,
    start_from: TableLike | None = None,
    reserve_prices: TableLike | None = None,
    scoring: object = None,
    bidder: object = None,
    value_model: object = None,
    reserve: object = None,
    revenue_model: object = None,
    options: Mapping[str, Any] | None = None,
) -> Audit:
    """Replay a run by the rules, and verify each of its checker's answers.

    Where the run had a table or code of your own that is not given here, the audit takes what it
    can from the run, and says so. It never runs code that only the run names.

    Args:
        data: The run's stations and constraints: a folder, a zip or a `Dataset`.
        run: An `Outcome`, or its folder.
        time_limit: The seconds for what needs a solver. By default it is as long as the run took,
            but from 25 to 600.
        values: The run's table of values.
        bids: The run's folder of the FCC's results.
        cash_flows: The run's table of cash flows.
        volumes: The run's table of volumes.
        start_from: The plan that the run started from.
        reserve_prices: The run's table of reserves.
        scoring: The run's own scoring rule, in any form that `run` takes.
        bidder: Its own bidder, likewise.
        value_model: Its own value model, likewise.
        reserve: Its own reserve, likewise.
        revenue_model: Its own revenue model, likewise.
        options: Need not be given, as the run records them. Any that is given must be the run's.

    Returns:
        An `Audit`.

    Raises:
        InputError: For a file that cannot be read, a damaged run, or a table or code that the run
            did not have.
    """
    folder = None
    if not isinstance(run, Outcome):
        folder = arguments.path_argument(run)
        run = read_run_within_limits(folder)
    else:
        check_outcome(run)
    given = {
        "values": values,
        "bids": bids,
        "cash_flows": cash_flows,
        "volumes": volumes,
        "start_from": start_from,
        "reserve_prices": reserve_prices,
        "scoring": scoring,
        "bidder": bidder,
        "value_model": value_model,
        "reserve": reserve,
        "revenue_model": revenue_model,
        "options": options,
    }
    return audit_opened(data_of(run, data), run, given, time_limit, folder)


def audit_opened(
    data: Dataset,
    run: Outcome,
    given: Mapping[str, Any],
    time_limit: float | None,
    folder: PathLike | None,
) -> Audit:
    """Audit a run that has been read from `folder`, `given` its tables and code by setting."""
    if time_limit is not None and not 0 < arguments.real(time_limit, "time_limit") <= MAX_SECONDS:
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit}")
    _refuse_impossible_settings(run.summary["settings"], folder or "the run")
    records = run.summary.get("code", {})
    refuse_other_options(given["options"], records)
    tables = {name: table for name, table in given.items() if name in FILE_SETTINGS}
    code = loaded_code({name: given[name] for name in REPLAYED_CODE}, run.summary["settings"])
    findings = Findings()
    faults = []
    try:
        with naming_the_run(f"the audit of {folder or 'the run'}"):
            _check(data, run, tables, code, findings, time_limit or _default_seconds(run))
    except Fault as fault:
        faults.append(str(fault)[:_LONGEST_MESSAGE] + other_code(code, records))
    except Refuted as refuted:
        faults.append(f"{EVIDENCE}: {refuted}")
    return _in_dollars(run, findings, faults)


def _check(
    data: Dataset,
    outcome: Outcome,
    tables: Mapping[str, TableLike | None],
    code: Mapping[str, UserCode],
    findings: Findings,
    seconds: float,
) -> None:
    """Raise `Fault` or `Refuted` at the first thing that is wrong. The solvers get `seconds`."""
    for file, cause, line in mismatches(outcome):
        raise Fault(f"{file}:{line}: {cause}" if line else f"{file}: {cause}")
    run = claimed_run(outcome)
    settings = run.summary["settings"]
    market = ReplayMarket(inputs_of(run, settings, data, tables, code, findings), settings)
    check_contents(run, market, has_evidence_file=outcome.evidence is not None)
    truthful = truthful_run(outcome) if run.has("truthful run") else None
    check_run(run, market, findings, claimed_run(truthful) if truthful else None)
    settle(findings, market, _new_checker, Deadline(seconds))
    check_effort(run, settings)


def _default_seconds(run: Outcome) -> float:
    return min(max(_LEAST_SECONDS, run.timing.get("seconds", 0)), _MOST_SECONDS)


def _refuse_impossible_settings(recorded: Mapping[str, Any], source: object) -> None:
    """Refuse settings that no run would have accepted. None that stands for code is passed on."""
    given = {name: recorded[name] for name in DECLARED if name not in (*FILE_SETTINGS, "options")}
    del given["checker_command"]
    for name in ROLES:
        if given[name] not in DECLARED[name].kind.choices:
            del given[name]
    if "revenue_model" not in given:  # the curve stands in, for the settings that need a revenue
        given["spectrum_value"] = 0
    # A summary says only that a file was given, and fills in the first target's channel.
    given["cash_flows"] = recorded["cash_flows"]
    given["clear_mhz"] = None
    if recorded["stage_channels"]:
        given["max_channel"] = None
    try:
        checked_settings(given)
    except InputError as error:
        raise InputError(f"is damaged: {str(error)[:_LONGEST_MESSAGE]}", source) from None
    if recorded["max_channel"] is None or not (recorded["values"] or recorded["value_model"]):
        raise InputError("is damaged: its settings lack the target or the values", source)


def _new_checker(constraints: Constraints) -> AuctionChecker:
    return cast(AuctionChecker, make_checker(constraints))


def _in_dollars(run: Outcome, findings: Findings, faults: list[str]) -> Audit:
    """Split the payments into those proved, those that rest on timeouts, and the rest."""
    paid = run.payments
    on_a_timeout = paid.keys() & winners_on_timeouts(run.rows, run.summary["settings"])
    unproved = {row["facility_id"] for row in run.rows["stations"] if row["reason"] == "unproved"}
    doubtful = on_a_timeout | (paid.keys() & unproved)
    sound = set() if faults else paid.keys() - doubtful - findings.doubted
    proved = sum(paid[station] for station in sound)
    on_timeouts = sum(paid[station] for station in doubtful)
    left = list(dict.fromkeys(findings.left))
    counted = run.summary["timeout_payments"]
    if not faults and counted < sum(paid[station] for station in on_a_timeout):
        amounts = f"{money(on_timeouts)} rest on one, not {money(counted)}"
        left.insert(0, f"this older summary understates the payments on timeouts: {amounts}")
    unchecked = sum(paid.values()) - proved - on_timeouts
    return Audit(tuple(faults), tuple(left), proved, on_timeouts, unchecked)
