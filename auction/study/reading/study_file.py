"""Reading and checking a study, all of it, before any work starts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from auction.plugins.options import plain_option
from auction.plugins.user_code import ROLES, is_code
from auction.settings.declared import DECLARED, flag_of
from auction.settings.derived import code_of, options_taken
from auction.settings.setting_checks import (
    checked_setting,
    checked_settings,
    untaken_option,
)
from auction.study.design import MAX_RUNS, StudyDesign, Treatment
from auction.study.reading.choosing import checked_choose, fresh_effort
from auction.study.reading.inheritance import inherited
from auction.study.reading.lists import (
    checked_seeds,
    listed,
    listed_prices,
    refuse_prices_that_count,
)
from auction.study.reading.study_source import OPTION, StudyLike, StudySource
from auction.study.reading.sweep import (
    BASELINE,
    MAX_DESIGNS,
    PATH_KEYS,
    Base,
    Level,
    as_cell,
    cell_words,
    code_cell,
    path_cell,
    swept,
)
from repacker import Dataset, InputError
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.errors import quoted

_MAX_NAME = 200  # characters in a treatment's name

_SETTINGS = tuple(name for name in DECLARED if name != "seed")
_TREATMENT_KEYS = (*_SETTINGS, "data")
_TOP_KEYS = (*_TREATMENT_KEYS, "seeds", "treatments", "vary", "choose")


def read_study(
    study: StudyLike, data: PathLike | None = None, seeds: int | None = None
) -> StudyDesign:
    """Read a study, and check every setting in it.

    Args:
        study: The TOML file, or a dict of what one holds.
        data: A dataset's folder or zip, to replace that of every treatment.
        seeds: A number N, to replace the study's seeds with 1 to N.

    Raises:
        InputError: For the first fault in it, with its line.
    """
    source = StudySource.of(study)
    shared = source.checked_keys(source.content, _TOP_KEYS)
    listed_seeds = shared.pop("seeds", None)
    vary_table = shared.pop("vary", None)
    choose_table = shared.pop("choose", None)
    tables = shared.pop("treatments", None if vary_table is None else {BASELINE: {}})
    if not isinstance(tables, Mapping) or not tables:
        cause = "needs at least one [treatments.NAME] table, or a [vary] table"
        raise source.error(cause, "treatments")

    lists = {} if vary_table is None else _lists_to_vary(source, vary_table)
    if seeds is None:
        own_seeds = checked_seeds(source, listed_seeds, "seeds")
    else:
        own_seeds = list(range(1, seeds + 1))
    _refuse_too_large(source, len(tables), lists, len(own_seeds))
    if data is not None and "data" in lists:
        raise source.error("varies data, so it takes no --data", "data", source.line_of("vary"))

    if prices := listed_prices(source, shared.get("impairment_cost")):
        shared["impairment_cost"] = prices[0]

    bases = [_base(source, name, table, shared, lists) for name, table in tables.items()]
    treatments = [base.treatment for base in bases]
    sweep = None
    if lists:
        levels = {key: _levels(source, key, values) for key, values in lists.items()}
        treatments, sweep = swept(bases, levels)
        if len(sweep.designs) < len(treatments):
            raise source.error("two designs would have the same name", "vary")
    _refuse_idle_options(source, shared, treatments, start=0)
    _refuse_idle_options(source, lists, treatments, source.line_of("vary"))
    for base in bases:
        may_take = treatments if lists.keys() & ROLES.keys() else [base.treatment]
        _refuse_idle_options(source, base.stated, may_take, source.line_of(base.treatment.name))
    if prices:
        refuse_prices_that_count(source, prices[0], treatments)
    if data is not None:
        treatments = [replace(treatment, data=Path(data)) for treatment in treatments]
    choose = None
    if choose_table is not None:
        choose = checked_choose(source, choose_table, own_seeds, treatments, len(prices))
        if effort := fresh_effort(source, choose_table, lists):
            efforts = dict.fromkeys(choose.fresh_seeds, effort)
            treatments = [replace(treatment, fresh_efforts=efforts) for treatment in treatments]
    return StudyDesign(treatments, own_seeds, sweep, choose, prices)


def _refuse_idle_options(
    source: StudySource, keys: Iterable[str], treatments: Sequence[Treatment], start: int
) -> None:
    """Refuse any option among the keys that none of these treatments' code takes."""
    for key in keys:
        name = key.removeprefix(OPTION)
        is_taken = any(name in (each.settings["options"] or ()) for each in treatments)
        if key.startswith(OPTION) and not is_taken:
            codes = [code for each in treatments for code in code_of(each.settings).values()]
            raise source.error(untaken_option(name, codes), key, start)


def _lists_to_vary(source: StudySource, table: object) -> dict[str, list[Any]]:
    """The values that the `[vary]` table lists for each setting."""
    start = source.line_of("vary")
    if not isinstance(table, Mapping) or not table:
        raise source.error("[vary] needs a setting, as in opening_price = [600, 900]", "vary")
    lists = {}
    for key, given in source.checked_keys(table, _TREATMENT_KEYS, start).items():
        lists[key] = listed(given)
        if not lists[key]:
            raise source.error(f"[vary] needs a list of values for {key}, in [ ]", key, start)
    return lists


def _refuse_too_large(
    source: StudySource, treatments: int, lists: Mapping[str, Sequence[Any]], seeds: int
) -> None:
    """Refuse a study that is over a limit, before any of its designs is made."""
    designs = treatments * math.prod(map(len, lists.values()))
    if lists and designs > MAX_DESIGNS:
        cause = f"[vary] gives {designs:,} designs, which is over the limit of {MAX_DESIGNS:,}"
        raise source.error(cause, "vary")
    if designs * seeds > MAX_RUNS:
        cause = f"has {designs * seeds:,} runs, and so is over the limit of {MAX_RUNS:,} runs"
        raise source.error(cause, "seeds")


def _levels(source: StudySource, key: str, values: Iterable[Any]) -> list[Level]:
    """The values of one varied setting, each checked by itself."""
    start = source.line_of("vary")
    levels: list[Level] = []
    for number, given in enumerate(values, 1):
        if key in PATH_KEYS:
            cell = path_cell(given, f"table {number}")
        elif key == "checker_command" and given is not None:
            cell = source.command(key, given, start).text
        elif key in ROLES and is_code(key, given):
            cell = code_cell(given, source.code(key, given, start))
            if not isinstance(given, str) and any(level.cell == cell for level in levels):
                cell = f"{cell} {number}"  # as two objects of one class have the same name
        else:
            try:
                if key.startswith(OPTION):
                    cell = as_cell(plain_option(given, key))
                else:
                    cell = as_cell(checked_setting(key, given))
            except InputError as error:
                raise source.error(str(error), key, start) from None
        if any(level.cell == cell for level in levels):
            raise source.error(f"{key} lists {quoted(cell_words(cell))} twice", key, start)
        levels.append(Level(given, cell))
    return levels


def _base(
    source: StudySource,
    name: object,
    table: object,
    shared: Mapping[str, Any],
    varied: Iterable[str],
) -> Base:
    """The treatment in a `[treatments.NAME]` table, under the settings at the file's top."""
    start = source.line_of(str(name), source.line_of("treatments"))
    is_named = isinstance(name, str) and name.strip() and len(name) <= _MAX_NAME
    if not isinstance(table, Mapping) or not is_named:
        rule = f"must be a table, named in 1 to {_MAX_NAME} characters"
        raise source.error(f"treatment {quoted(str(name))} {rule}", str(name), start)
    _refuse_unquoted_dot(source, str(name), table, start)
    stated = source.checked_keys(table, _TREATMENT_KEYS, start)
    for key in varied:
        if key in stated:
            raise source.error(f"{key} is in [vary], and so cannot be in a treatment", key, start)

    given = inherited(shared, stated) | stated
    starts = dict.fromkeys(shared, 0) | dict.fromkeys(stated, start)
    treatment = _treatment(source, str(name), given, starts, start)
    return Base(treatment, given, list(stated), partial(_varied, source, given, starts))


def _refuse_unquoted_dot(
    source: StudySource, name: str, table: Mapping[str, Any], start: int
) -> None:
    """Explain a heading such as `[treatments.scale_0.5]`, which TOML reads as nested tables."""
    for key, value in table.items():
        if source.file is not None and isinstance(value, Mapping) and key not in _TREATMENT_KEYS:
            example = f'[treatments."{name}.{key}"]'
            raise source.error(f"a name with a dot needs quotes, as in {example}", key, start)


def _varied(
    source: StudySource,
    base: Mapping[str, Any],
    starts: Mapping[str, int],
    name: str,
    point: Mapping[str, Any],
) -> Treatment:
    """The treatment that has a point's values, and otherwise those of its base."""
    start = source.line_of("vary")
    given = {**inherited(base, point), **point}
    return _treatment(source, name, given, {**starts, **dict.fromkeys(point, start)}, start)


def _treatment(
    source: StudySource, name: str, given: Mapping[str, Any], starts: Mapping[str, int], start: int
) -> Treatment:
    """Check a treatment's keys. Each is in the table on its line of `starts`, and it on `start`."""
    settings: dict[str, Any] = {"options": {}}
    for key, value in given.items():
        if key.startswith(OPTION):
            settings["options"][key.removeprefix(OPTION)] = value
        elif key in PATH_KEYS:
            settings[key] = source.resolved(key, value, starts[key])
        elif key in ROLES and is_code(key, value):
            settings[key] = source.code(key, value, starts[key])
        elif key == "checker_command" and value is not None:
            settings[key] = source.command(key, value, starts[key])
        else:
            settings[key] = value
    settings["options"] = options_taken(settings)  # the others are for other treatments' code
    data = settings.pop("data", None)
    try:
        if data is not None and not isinstance(data, Dataset):
            data = arguments.path_argument(data, "data")
        return Treatment(name, data, checked_settings(settings))
    except InputError as error:
        key = _first_key_named(error, given, default=name)
        cause = f"treatment {name!r}: {error}"
        raise source.error(cause, key, starts.get(key, start)) from None


def _first_key_named(error: InputError, given: Mapping[str, Any], default: str) -> str:
    """Of the given settings, the one that an error's message names first, as a key or a flag."""
    message = str(error).replace("-", "_")
    positions = {}
    for key in given:
        as_a_flag = flag_of(key).removeprefix("--").replace("-", "_")
        for spelling in (as_a_flag, key):
            if spelling in message:
                positions[key] = message.index(spelling)
    return min(positions, key=positions.__getitem__, default=default)
