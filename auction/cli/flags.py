"""The flags that come from the declared settings."""

from collections.abc import Iterable
from typing import Any

import click

from auction.settings import DECLARED, Between, flag_of
from repacker.cli.common import PATH, Decorator, options
from repacker.cli.help import Topics

# The headings of a command's help. A flag stands under the first that lists it.
TOPICS: Topics = {
    "The target": "--max-channel --clear-mhz --vhf --budget",
    "Bidders and their values": (
        "--seed --value-model --values --bids --cash-flows --value-scale --participation "
        "--owners --withhold"
    ),
    "Prices": (
        "--opening-price --clock --decrement --min-decrement --raise-clock --scoring "
        "--interference-exponent --population-exponent --volumes"
    ),
    "Stages": (
        "--final-max-channel --final-clear-mhz --stage-channels --revenues --fixed-costs "
        "--early-stopping"
    ),
    "Deciding who fits": (
        "--effort --timeout --time-limit --checker --on-timeout --bid-processing --minimise-moves"
    ),
    "Reading DATA": "--stations --layout --start-from",
    "Where it runs": "--workers --scheduler",
    "Output": "--out --overwrite --resume --plots --save-hard-checks --progress --json",
}

# What click is told of a flag, by the kind of its setting. Choices and ranges are not here.
_KINDS: dict[str, dict[str, Any]] = {
    "whole": {"type": int},
    "file": {"type": PATH},
    "dollars": {"metavar": "DOLLARS"},
    "amounts": {"metavar": "A,B,..."},
    "channels": {"metavar": "A,B,..."},
    "seconds": {"type": float, "metavar": "SECONDS"},
    "flag": {"is_flag": True},
}


def flags_for(names: Iterable[str], **aliases: str) -> Decorator:
    """A decorator that gives a command the DATA argument, and a flag for each named setting.

    `aliases` has a second spelling for a setting's flag, as in `time_limit="--timeout"`.
    """
    data = click.argument("data", type=PATH, required=False)
    flags = [_flag(name, aliases.get(name)) for name in names]
    return options(data, *flags)


def _flag(name: str, alias: str | None) -> Decorator:
    """The click option for one setting."""
    setting = DECLARED[name]
    spellings = [flag_of(name)]
    if alias:
        spellings.append(alias)
    form: dict[str, Any]
    if isinstance(setting.kind, tuple):
        form = {"type": click.Choice(setting.kind, case_sensitive=False)}
    elif isinstance(setting.kind, Between):
        form = {"type": float, "metavar": "NUMBER"}
    else:
        form = _KINDS[setting.kind]
    return click.option(
        *spellings, **form, default=setting.default, show_default=True, help=setting.help
    )
