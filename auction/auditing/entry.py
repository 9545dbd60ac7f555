"""Auditing a run from Python: opening what it read, and putting the audit's findings in dollars.

The rules are `auditing`'s own. What it gets from the rest of the project is handed to it here: the
readers of input files, and for a run without evidence a checker, whose answers it verifies.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from auction.auditing.claimed_run import EVIDENCE, ClaimedRun
from auction.auditing.findings import Fault, Findings
from auction.auditing.procedure import check_run
from auction.auditing.replay.timeout_winners import winners_on_timeouts
from auction.auditing.replay.who_bids import ReplayMarket
from auction.auditing.run_inputs import inputs_of
from auction.auditing.size_limits import read_run_within_limits
from auction.results.outcome import Outcome
from auction.results.run_folder import data_of
from auction.settings.declared import DECLARED, FILE_SETTINGS
from auction.settings.derived import with_later_defaults
from auction.settings.setting_checks import checked_settings
from repacker import Constraints, Dataset, InputError, make_checker
from repacker.checker import AuctionChecker
from repacker.files.reading.in_memory import TableLike
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.display import Facts, Summarised
from repacker.support.limits import MAX_SECONDS
from repacker.verifying.claimed_cuts import Refuted

# By default the solvers get as long as the run took, within these bounds.
_LEAST_SECONDS = 25.0
_MOST_SECONDS = 600.0
# A forged file may hold anything. These are what Python raises where it is of the wrong shape.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)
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
            "proved": f"${self.proved:,}",
            "on timeouts": f"${self.on_timeouts:,}",
            "not checked": f"${self.unchecked:,}",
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
) -> Audit:
    """Replay a run by the rules, and verify each of its checker's answers.

    Where the run read a table that is not given here, the audit takes what it needs from the run,
    and says so.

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

    Returns:
        An `Audit`.

    Raises:
        InputError: For a file that cannot be read, a damaged run, or a table that the run did not
            have.
    """
    folder = None
    if not isinstance(run, Outcome):
        folder = arguments.path_argument(run)
        run = read_run_within_limits(folder)
    tables = {
        "values": values,
        "bids": bids,
        "cash_flows": cash_flows,
        "volumes": volumes,
        "start_from": start_from,
    }
    return audit_opened(data_of(run, data), run, tables, time_limit, folder)


def audit_opened(
    data: Dataset,
    run: Outcome,
    tables: Mapping[str, TableLike | None],
    time_limit: float | None,
    folder: PathLike | None,
) -> Audit:
    """Audit a run that has been read from `folder`, given the `tables` that it had, by setting."""
    if time_limit is not None and not 0 < arguments.real(time_limit, "time_limit") <= MAX_SECONDS:
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit}")
    try:
        findings = Findings()
        seconds = time_limit or _default_seconds(run)
        said = ClaimedRun(run.summary, run.rows, run.evidence, run.search)
        faults = []
        try:
            settings = _settings_of(run)
            market = ReplayMarket(inputs_of(said, settings, data, tables, findings), settings)
            check_run(said, market, findings, _new_checker, seconds)
        except Fault as fault:
            faults.append(str(fault)[:_LONGEST_MESSAGE])
        except Refuted as refuted:
            faults.append(f"{EVIDENCE}: {refuted}")
        return _in_dollars(said, findings, faults)
    except InputError:
        raise
    except _MALFORMED as error:
        cause = f"{type(error).__name__}: {error}"[:_LONGEST_MESSAGE]
        raise InputError(
            f"is damaged: it holds what no run writes ({cause})", folder or "the run"
        ) from None


def _default_seconds(run: Outcome) -> float:
    return min(max(_LEAST_SECONDS, float(run.timing.get("seconds", 0))), _MOST_SECONDS)


def _settings_of(run: Outcome) -> dict[str, Any]:
    """Return the run's settings, with the defaults of later ones. They must be valid."""
    settings = with_later_defaults(run.summary["settings"])
    is_custom = ("checker", "scoring")
    plain = {
        name: settings[name]
        for name in DECLARED
        if name not in FILE_SETTINGS and not (name in is_custom and settings[name] == "custom")
    }
    # The summary names a file only as having been given, and fills in the target's channel.
    stand_ins = {"cash_flows": settings["cash_flows"], "clear_mhz": None}
    if settings["stage_channels"]:
        stand_ins["max_channel"] = None
    try:
        checked_settings(plain | stand_ins)
    except InputError as error:
        raise ValueError(error) from None
    return settings


def _new_checker(constraints: Constraints) -> AuctionChecker:
    return cast(AuctionChecker, make_checker(constraints))


def _in_dollars(run: ClaimedRun, findings: Findings, faults: list[str]) -> Audit:
    """Split the payments into those proved, those that rest on timeouts, and the rest."""
    paid = run.payments
    on_a_timeout = paid.keys() & winners_on_timeouts(run)
    unproved = {row["facility_id"] for row in run.rows["stations"] if row["reason"] == "unproved"}
    doubtful = on_a_timeout | (paid.keys() & unproved)
    sound = set() if faults else paid.keys() - doubtful - findings.doubted
    proved = sum(paid[station] for station in sound)
    on_timeouts = sum(paid[station] for station in doubtful)
    left = list(dict.fromkeys(findings.left))
    counted = run.summary["timeout_payments"]
    if not faults and counted < sum(paid[station] for station in on_a_timeout):
        left.insert(
            0,
            f"this older summary understates the payments on timeouts: ${on_timeouts:,} rest on "
            f"one, not ${counted:,}",
        )
    unchecked = sum(paid.values()) - proved - on_timeouts
    return Audit(tuple(faults), tuple(left), proved, on_timeouts, unchecked)
