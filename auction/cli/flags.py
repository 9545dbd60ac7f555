"""The flags that come from the declared settings."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from auction.settings.declared import DECLARED, TOPICS, flag_of
from auction.settings.kinds import OPTIONS
from auction.settings.reference import default_words, description
from repacker.cli.common import PATH, Decorator, options
from repacker.cli.help import Topics


def _flags_under(topic: str) -> str:
    return " ".join(flag_of(name) for name, setting in DECLARED.items() if setting.topic == topic)


# The headings of a command's help. A flag stands under the first that lists it.
HEADINGS: Topics = {
    **{topic: _flags_under(topic) for topic in TOPICS},
    "Where it runs": "--workers --scheduler",
    "Output": "--out --overwrite --resume --plots --save-hard-checks --progress --json",
}
_OLDER_SPELLINGS = {"minimise_moves": "--minimise-moves"}  # which users' scripts still have


def flags_for(names: Iterable[str], **aliases: str) -> Decorator:
    """A decorator that gives a command the DATA argument, and a flag for each named setting.

    `aliases` has a second spelling for a setting's flag, as in `time_limit="--timeout"`.
    """
    data = click.argument("data", type=PATH, required=False)
    aliases = _OLDER_SPELLINGS | aliases
    flags = [_flag(name, aliases.get(name)) for name in names]
    return options(data, *flags)


def _flag(name: str, alias: str | None) -> Decorator:
    """The click option for one setting."""
    setting = DECLARED[name]
    spellings = [flag_of(name)]
    if alias:
        spellings.append(alias)
    kind = setting.kind
    form: dict[str, Any] = {"type": kind.from_text, "metavar": kind.metavar}
    if kind.takes_code:
        form["metavar"] = f"[{'|'.join(kind.choices)}|FILE.py:NAME]"
    elif kind is OPTIONS:
        form["multiple"] = True
    elif kind.choices:
        form = {"type": click.Choice(kind.choices, case_sensitive=False)}
    elif kind.from_text is bool:
        form = {"is_flag": True}
    elif kind.from_text is Path:
        form["type"] = PATH
    text = description(setting, with_choices=False)
    if default := default_words(setting):
        text += f"  [default: {default}]"
    return click.option(*spellings, name, **form, default=setting.default, help=text)
