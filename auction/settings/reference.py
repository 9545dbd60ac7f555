"""Describing the settings from their declarations, for `--help`, `help()` and the manual."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from auction.settings.declared import DECLARED, Setting

Function = TypeVar("Function", bound=Callable[..., Any])
_DOCSTRING_WIDTH = 100


def default_words(setting: Setting) -> str:
    """What applies if the setting is not given. It is empty if that is nothing, or "off"."""
    value = setting.fallback if setting.default is None else setting.default
    if value is None or value is False:
        return ""
    return value if isinstance(value, str) else f"{value:,}"


def description(setting: Setting, with_choices: bool = True) -> str:
    """The setting's sentence of help, and then what it may be."""
    allowed = setting.kind.allowed
    if with_choices and setting.kind.choices:
        allowed = "one of " + ", ".join(f"`{choice}`" for choice in setting.kind.choices)
        if setting.kind.takes_code:
            allowed += ", or `FILE.py:NAME`"
    return f"{setting.help} {allowed[:1].upper()}{allowed[1:]}." if allowed else setting.help


def with_keyword_args(settings: type) -> Callable[[Function], Function]:
    """A decorator that lists some settings in a function's docstring, before its `Returns:`."""
    lines = ["Keyword Args:"]
    for name in settings.__annotations__:
        text = f"{name}: {description(DECLARED[name])}"
        if default := default_words(DECLARED[name]):
            text += f" The default is {default}."
        lines += textwrap.wrap(
            text,
            _DOCSTRING_WIDTH,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )

    def decorate(function: Function) -> Function:
        docstring = inspect.getdoc(function) or ""
        function.__doc__ = docstring.replace("Returns:", "\n".join([*lines, "", "Returns:"]))
        return function

    return decorate
