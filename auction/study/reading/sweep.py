"""Making a treatment of each combination of the values that a study's `[vary]` table lists."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from auction.plugins.options import option_text
from auction.plugins.user_code import UserCode
from auction.settings.declared import DECLARED, FILE_SETTINGS
from auction.settings.derived import code_of, files_of, recorded_code, recorded_settings
from auction.study.design import Cell, Sweep, Treatment
from auction.study.reading.study_source import OPTION
from repacker.files.reading.in_memory import is_file

MAX_DESIGNS = 2_500  # each one's market is built, as a check, before the first run
BASELINE = "baseline"  # the name of the settings at the top, in a study without treatments
BASE_TREATMENT = "base_treatment"  # in a sweep over several treatments, varied like a setting
PATH_KEYS = (*FILE_SETTINGS, "data")


class Level(NamedTuple):
    """One of the values that are listed for a setting."""

    given: Any
    cell: Cell


class Base(NamedTuple):
    """A treatment whose settings a sweep varies.

    Attributes:
        treatment: The treatment, with nothing varied.
        given: Its keys and values, as they were written.
        stated: The keys that stand in its own table.
        varied: Makes the treatment that has a name, and some values in place of these.
    """

    treatment: Treatment
    given: Mapping[str, Any]
    stated: Sequence[str]
    varied: Callable[[str, Mapping[str, Any]], Treatment]


def swept(
    bases: Sequence[Base], levels: Mapping[str, Sequence[Level]]
) -> tuple[list[Treatment], Sweep]:
    """Return each base as it is, and then with each combination of the levels that changes it.

    A treatment is named by the values in which it differs from its base. So it keeps its name, and
    its runs, when a sweep gains a value, or a setting whose list has the base's own value.
    """
    has_several = len(bases) > 1
    treatments = []
    designs = {}
    for base in bases:
        label = {BASE_TREATMENT: base.treatment.name} if has_several else {}
        own_cells = {key: _cell_of(base, key) for key in levels}
        treatments.append(base.treatment)
        designs[base.treatment.name] = own_cells | label
        for combination in product(*levels.values()):
            point = dict(zip(levels, combination, strict=True))
            point_given = {key: level.given for key, level in point.items()}
            cells = {key: level.cell for key, level in point.items()}
            treatment = base.varied(_name(label, cells, own_cells), point_given)
            cells |= dict.fromkeys(_idle_options(treatment, cells))
            treatment = replace(treatment, name=_name(label, cells, own_cells))
            if cells == own_cells and _is_same_design(treatment, base.treatment):
                continue
            if designs.get(treatment.name) != cells | label:  # or else only an idle option differs
                treatments.append(treatment)
                designs[treatment.name] = cells | label
    values = {key: [level.cell for level in own] for key, own in levels.items()}
    if has_several:
        values[BASE_TREATMENT] = [base.treatment.name for base in bases]
    return treatments, Sweep(values, designs)


def _name(
    label: Mapping[str, str], cells: Mapping[str, Cell], own_cells: Mapping[str, Cell]
) -> str:
    """A design's name: its base's, and the values in which it differs, or else all of them."""
    changed = {key: cell for key, cell in cells.items() if cell != own_cells[key]}
    return ", ".join([*label.values(), *(_assignments(changed) or _assignments(cells))])


def _idle_options(treatment: Treatment, keys: Iterable[str]) -> list[str]:
    """The keys of the options that a treatment's code does not take."""
    taken = treatment.settings["options"] or ()
    return [key for key in keys if key.startswith(OPTION) and key.removeprefix(OPTION) not in taken]


def as_cell(checked: Any) -> Cell:
    """A setting's value for a table. A list is written as on the command line."""
    if isinstance(checked, list | tuple):
        return ",".join(map(str, checked))
    if isinstance(checked, dict):
        return option_text(checked)
    cell: Cell = checked
    return cell


def path_cell(given: object, label: str) -> Cell:
    """A path as it was written, or the label in place of a table or a dataset in memory."""
    if given is None:
        return None
    return str(given) if is_file(given) else label


def code_cell(given: object, code: UserCode) -> str:
    """A user's code as it was written, or the name of an object."""
    return given if isinstance(given, str) else code.name


def cell_words(cell: Cell) -> str:
    """A value as a study file would have it, but without quotes."""
    if cell is None or isinstance(cell, bool):
        return str(cell).lower()
    return str(cell)


def _cell_of(base: Base, key: str) -> Cell:
    """The value that a base has for a setting, whether it was given or is the default."""
    if key in PATH_KEYS:
        return path_cell(base.given.get(key), "table")
    settings = base.treatment.settings
    if code := code_of(settings).get(key):
        return code_cell(base.given[key], code)
    if key.startswith(OPTION):
        name = key.removeprefix(OPTION)
        in_effect = [record["options"] for record in recorded_code(settings).values()]
        return next((as_cell(options[name]) for options in in_effect if name in options), None)
    return as_cell(recorded_settings(settings)[key])


def _assignments(cells: Mapping[str, Cell]) -> list[str]:
    """Each `key=value`, in an order that does not depend on the study file's."""
    keys = [key for key in ("data", *DECLARED) if key in cells]
    keys += sorted(key for key in cells if key.startswith(OPTION) and cells[key] is not None)
    return [f"{key}={cell_words(cells[key])}" for key in keys]


def _is_same_design(one: Treatment, other: Treatment) -> bool:
    """Whether two treatments have the same data, files, settings and code, defaults included."""
    return (
        one.data == other.data
        and files_of(one.settings) == files_of(other.settings)
        and recorded_settings(one.settings) == recorded_settings(other.settings)
        and recorded_code(one.settings) == recorded_code(other.settings)
    )
