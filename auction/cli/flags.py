"""The flags that come from the declared settings."""

from collections.abc import Iterable
from typing import Any

import click

from auction.settings import DECLARED, flag_of
from repacker.cli.common import PATH, Decorator, options

_KINDS: dict[object, dict[str, Any]] = {
    "whole": {"type": int},
    "file": {"type": PATH},
    "dollars": {"metavar": "DOLLARS"},
    "amounts": {"metavar": "A,B,..."},
    "seconds": {"type": float, "metavar": "SECONDS"},
    "flag": {"is_flag": True},
}


def flags_for(names: Iterable[str], **aliases: str) -> Decorator:
    """The DATA argument, and a flag for each of the settings."""
    flags = [click.argument("data", type=PATH, required=False)]
    for name in names:
        setting = DECLARED[name]
        form = _KINDS.get(setting.kind) or {"type": click.Choice(setting.kind, False)}
        spellings = [flag_of(name), *filter(None, [aliases.get(name)])]
        shown: dict[str, Any] = {
            "default": setting.default,
            "show_default": True,
            "help": setting.help,
        }
        flags.append(click.option(*spellings, **form, **shown))
    return options(*flags)
