"""The parameters of a user's class or function, which say what it is to be called with."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from auction.plugins.options import GIVEN_BY_THE_RUN, plain_option
from repacker import InputError

NOT_PLAIN = ...  # stands for a default that an option could not be; it survives pickling


class Parameters(NamedTuple):
    """The parameters of a class or a function that makes the thing.

    Attributes:
        takes_first: Whether the first is given by position. It is then not among the others.
        required: The names of those without a default.
        defaults: The others' defaults, or `NOT_PLAIN`.
        takes_any: Whether it has `**options`.
    """

    takes_first: bool
    required: Sequence[str]
    defaults: Mapping[str, Any]
    takes_any: bool

    def has(self, name: str) -> bool:
        return name in self.required or name in self.defaults


def parameters_of(maker: Callable[..., Any], may_take_first: bool) -> Parameters:
    """Read a maker's signature. `may_take_first` is its role's `takes_first`."""
    try:
        listed = list(inspect.signature(maker).parameters.values())
    except (TypeError, ValueError):  # it is compiled, and does not say
        return Parameters(may_take_first, required=(), defaults={}, takes_any=False)
    takes_first = may_take_first and bool(listed) and _is_given_by_position(listed[0])
    required = []
    defaults = {}
    for each in listed[takes_first:]:
        if each.kind not in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            continue
        if each.default is each.empty:
            required.append(each.name)
        else:
            defaults[each.name] = _plain_default(each.default)
    takes_any = any(each.kind is each.VAR_KEYWORD for each in listed)
    return Parameters(takes_first, required, defaults, takes_any)


def _is_given_by_position(first: inspect.Parameter) -> bool:
    """Say whether a first parameter is for the role's own argument, and not for one by name."""
    is_by_name = first.kind in (first.KEYWORD_ONLY, first.VAR_KEYWORD)
    is_an_option = first.default is not first.empty and first.default is not None
    return not (is_by_name or is_an_option or first.name in GIVEN_BY_THE_RUN)


def _plain_default(default: object) -> object:
    with suppress(InputError):
        return plain_option(default, "a default")
    return NOT_PLAIN
