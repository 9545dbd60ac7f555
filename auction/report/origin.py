"""Where a result came from: a sentence on what was run, and the command that repeats it."""

import shlex
from collections.abc import Mapping
from copy import copy
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from auction.plugins.options import option_text
from auction.plugins.user_code import ROLES
from auction.results.outcome import Outcome
from auction.results.summary import Summary
from auction.settings.declared import DECLARED, DEFAULT_MARKET, FILE_SETTINGS, flag_of
from auction.settings.derived import USERS_CODE, in_effect
from auction.study.result import FirstRun, Study
from repacker.explanation import spans

Run = Outcome | FirstRun  # of which only the summary and the timing are read


class RepeatCommand(NamedTuple):
    """A command that repeats a result.

    Attributes:
        line: The command, quoted for a shell.
        version: The version of the package that gave the result, or "" if that is not recorded.
        lacks: The inputs that it cannot name, as they were objects in Python or are not recorded.
            A word in capitals stands for each.
    """

    line: str
    version: str
    lacks: list[str]


def run_sentence(run: Run) -> str:
    """What was run: the mechanism, the data, the target, the values and the seed."""
    return f"This is {_auction_words(run)}, and seed {run.summary['settings']['seed']}."


def comparison_sentence(clock: Outcome) -> str:
    """What was run in a comparison, given its clock auction."""
    return f"{run_sentence(clock)} Beside it is the VCG auction, with the same stations and values."


def study_sentence(study: Study) -> str:
    """What was run in a study: its baseline as a run's sentence has it, and the other designs."""
    baseline = (study.first_runs or {}).get(study.treatments[0])
    if baseline is None:
        return "No run of this study's baseline has finished."
    noun = "seed" if len(study.seeds) == 1 else "seeds"
    seeds = f"{noun} {spans(sorted(study.seeds))}"
    sentence = f"The baseline is {_auction_words(baseline)}, and {seeds}."
    others = len(study.treatments) - 1
    if not others:
        return sentence
    if study.subsets:
        return f"{sentence} Each other treatment keeps some of one owner's stations out."
    designs = "one other design" if others == 1 else f"{others:,} other designs"
    if study.sweep:
        designs += f", from a sweep of {' and '.join(study.sweep.values)}"
    return f"{sentence} It is compared with {designs}."


def _auction_words(run: Run) -> str:
    """The mechanism, the data, the target and the values."""
    summary = run.summary
    mechanism = "the VCG auction" if summary["mechanism"] == "vcg" else "the clock auction"
    stations = "stations" if summary["settings"]["vhf"] else "UHF stations"
    data = f"{_name_of(run, 'data')} ({summary['stations']:,} {stations})"
    own_code = [
        f"the {ROLES[setting].noun} {code['name']}"
        for setting, code in summary.get("code", {}).items()
        if setting in ROLES and setting != "value_model"
    ]
    if own_code:
        mechanism += f" with {' and '.join(own_code)},"
    return f"{mechanism} on {data}, {_target_words(summary)}, with {_values_words(run)}"


def _target_words(summary: Summary) -> str:
    last = f"clearing the TV channels above {summary['max_channel']}"
    if summary["stages"] == 1:
        return last
    first = summary["settings"]["max_channel"]
    return f"{last} after {summary['stages']} stages that began at channel {first}"


def _values_words(run: Run) -> str:
    settings = run.summary["settings"]
    model = run.summary.get("code", {}).get("value_model")
    model_name = model["name"] if model else in_effect(settings, "value_model")
    if settings["bids"]:
        words = "the real auction's bidders, their values drawn within what their bids allow"
    else:
        words = f"values drawn from the {model_name} model"
    if settings["values"] and settings["value_model"]:
        words += f" but for those in {_name_of(run, 'values')}"
    elif settings["values"]:
        words = f"the values of {_name_of(run, 'values')}"
    if settings["value_scale"] != 1:
        words += f", times {settings['value_scale']:g}"
    return words


def _name_of(run: Run, role: str) -> str:
    """What a sentence calls an input: the last part of its path."""
    path = run.timing.get("paths", {}).get(role)
    if path is None:
        return "a market" if role == "data" else "a file"
    if _is_in_memory(path):
        return "a table given in Python"
    return PureWindowsPath(path).name or path  # which splits at either kind of slash


def _is_in_memory(path: str) -> bool:
    """Whether a recorded path is only the name of a table that a Python caller passed."""
    return path.startswith("<") and path.endswith(">")


def run_command(run: Run) -> RepeatCommand:
    """The `auction run` or `auction vcg` that repeats a run."""
    name = "vcg" if run.summary["mechanism"] == "vcg" else "run"
    return _command(name, run, run.summary["settings"])


def comparison_command(clock: Outcome, vcg: Outcome) -> RepeatCommand:
    """The `auction compare` that repeats both runs."""
    settings = copy(clock.summary["settings"])
    settings["time_limit"] = vcg.summary["settings"]["time_limit"]
    return _command("compare", clock, settings)


def study_command(study: Study) -> RepeatCommand | None:
    """The command that ran a study, or None if Python ran it or its release kept none."""
    if not study.command:
        return None
    versions = [_version_of(run) for run in (study.first_runs or {}).values()]
    return RepeatCommand(shlex.join(study.command), versions[0] if versions else "", [])


def _version_of(run: Run) -> str:
    return run.summary["versions"].get("repacker", "")


def _command(name: str, run: Run, recorded: Mapping[str, Any]) -> RepeatCommand:
    """A command with the run's data, its seed, and a flag for each setting that is no default."""
    paths = run.timing.get("paths", {})
    words = ["auction", name]
    lacks = []
    if "data" in paths and "domain" in run.summary["input_hashes"]:
        words.append(_as_argument(paths["data"]))
    elif paths.get("data") != DEFAULT_MARKET:
        words.append("DATA")
        lacks.append("data")

    for setting, chosen in _chosen_settings(recorded).items():
        if setting == "options":
            for option, value in chosen.items():
                words += [flag_of(setting), f"{option}={option_text(value)}"]
            continue
        words.append(flag_of(setting))
        path = paths.get(setting)
        is_in_a_file = setting in FILE_SETTINGS or chosen == USERS_CODE
        if is_in_a_file and path is not None and not _is_in_memory(path):
            words.append(_as_argument(path))
        elif is_in_a_file:
            words.append(setting.upper())
            lacks.append(setting)
        elif isinstance(chosen, list):
            words.append(",".join(map(str, chosen)))
        elif chosen is not True:
            words.append(str(chosen))
    return RepeatCommand(shlex.join(words), _version_of(run), lacks)


def _as_argument(path: str) -> str:
    """A path that cannot be taken for a flag."""
    return f"./{path}" if path.startswith("-") else path


def _chosen_settings(recorded: Mapping[str, Any]) -> dict[str, Any]:
    """The seed, and the settings that a user must give. A summary also has some that follow."""
    settings = {name: recorded[name] for name in DECLARED}
    defaults = {name: setting.default for name, setting in DECLARED.items()}
    for name in ("max_channel", "bidder"):
        defaults[name] = DECLARED[name].fallback
    if not settings["values"]:  # beside which a model is never the default
        defaults["value_model"] = DECLARED["value_model"].fallback
    if settings["mechanism"] == "clock" and settings["timeout"] is None:
        defaults["effort"] = "standard"
    if settings["checker_command"]:
        settings["checker"] = None
    if settings["clear_mhz"] or settings["stage_channels"]:
        settings["max_channel"] = None

    chosen = {}
    for name, default in defaults.items():
        is_default = settings[name] is None or settings[name] == default
        if name == "seed" or not is_default:
            chosen[name] = settings[name]
    chosen.pop("mechanism", None)  # which the command's name gives
    return chosen
