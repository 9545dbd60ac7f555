"""The user's own code that the audit is given again. It never loads any that a folder names."""

from collections.abc import Collection, Mapping
from typing import Any

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, Findings
from auction.auditing.replay.own_rules import GivenCode
from auction.plugins.options import Options, checked_options, option_text
from auction.plugins.user_code import ROLES, CodeRecord, UserCode
from auction.settings.declared import flag_of
from auction.settings.derived import USERS_CODE
from auction.settings.setting_checks import checked_setting
from repacker import InputError

# A checker is not among them, as its answers are verified without it.
REPLAYED_CODE = ("scoring", "bidder", "value_model", "reserve", "revenue_model")


def loaded_code(given: Mapping[str, object], settings: Mapping[str, Any]) -> dict[str, UserCode]:
    """Load the code that the user gave, by setting. A built-in name must be the run's own."""
    loaded = {}
    for name, value in given.items():
        checked = None if value is None else checked_setting(name, value)
        recorded = USERS_CODE if isinstance(checked, UserCode) else checked
        if recorded not in (None, settings[name]):
            had = "its own code" if settings[name] == USERS_CODE else settings[name] or "none"
            raise InputError(f"{flag_of(name)} was given, but the run had {had}")
        if isinstance(checked, UserCode):
            loaded[name] = checked
    return loaded


def refuse_other_options(given: object, records: Mapping[str, CodeRecord]) -> None:
    """The options come from the run. Any that the user repeats must be the same."""
    options = checked_options(given or {}) or {}
    for name, value in options.items():
        recorded = [each["options"][name] for each in records.values() if name in each["options"]]
        if value not in recorded:
            had = option_text(recorded[0]) if recorded else "none"
            raise InputError(f"the option {name} is {option_text(value)}, but the run had {had}")


def usable_code(
    run: ClaimedRun, loaded: Mapping[str, UserCode], missing: Collection[str], findings: Findings
) -> dict[str, GivenCode]:
    """Pair each code with the run's options, unless the audit lacks a table that shapes its market.

    Raises:
        Fault: If a file of code is not the one that the run had.
    """
    usable = {}
    lacking = [name for name in missing if name not in ("values", "cash_flows", "reserve_prices")]
    for name, code in loaded.items():
        record = run.summary.get("code", {}).get(name)
        if record is None:
            findings.left.append(f"{code} was not run, as this older folder does not record it")
        elif lacking:
            findings.left.append(f"{code} was not run, as it needs the run's {flag_of(lacking[0])}")
        else:
            _compare_files(code, record)
            usable[name] = GivenCode(code, _options_for(code, record, run.summary["settings"]))
    return usable


def _compare_files(code: UserCode, record: CodeRecord) -> None:
    """An object's hash covers what it remembers too, so there only the replay can tell."""
    are_files = code.reference is not None and ":" in record["name"]
    if are_files and code.source_hash != record["source_hash"]:
        noun = ROLES[code.setting].noun
        raise Fault(f"summary.json: the hash of the {noun}'s file is not that of {code.reference}")


def _options_for(code: UserCode, record: CodeRecord, settings: Mapping[str, Any]) -> Options:
    """The options that the run's code had, but for those that are this code's own defaults."""
    for name, value in (settings["options"] or {}).items():
        if code.takes(name) and record["options"].get(name, value) != value:
            raise Fault(f"summary.json: the option {name} has two values")
    defaults = code.options_in_effect({})
    options = {
        name: value
        for name, value in (checked_options(record["options"]) or {}).items()
        if name not in defaults or defaults[name] != value
    }
    for name in code.lacking(options):
        raise InputError(f"{code} needs the option {name}, which the run did not have")
    return options


def other_code(loaded: Mapping[str, UserCode], records: Mapping[str, CodeRecord]) -> str:
    """The end of a fault's message, if some of the code is not just as the run recorded it."""
    for name, code in loaded.items():
        if name in records and code.state_hash != records[name]["state_hash"]:
            return f"; {code} is not as it was in the run"
    return ""
