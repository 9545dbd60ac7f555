"""A study folder's account of itself: what it is to hold, and the command that made it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from auction.results.columns import FORMAT_VERSION
from auction.results.run_folder import read_json
from auction.study.design import MEASURES_TO_CHOOSE_BY, Choose, Subset, Sweep
from repacker import InputError
from repacker.files.output import atomic, write_json

MANIFEST = "study.json"
_TIMING = "timing.json"  # as in a run folder, it has what may differ between equal results


class StudyManifest(NamedTuple):
    """A study without its settings. `Study` describes the fields."""

    treatments: Sequence[str]
    seeds: Sequence[int]
    sweep: Sweep | None = None
    choose: Choose | None = None
    subsets: Mapping[str, Subset] | None = None

    @property
    def all_seeds(self) -> list[int]:
        """The study's own seeds, and then any fresh ones."""
        fresh_seeds = self.choose.fresh_seeds if self.choose else ()
        return [*self.seeds, *fresh_seeds]


def read_manifest(folder: Path) -> StudyManifest:
    """Read a folder's `study.json`. Raises `InputError` if it is missing or damaged."""
    path = folder / MANIFEST
    content = read_json(path, ("format_version", "treatments", "seeds"))
    for key, kind in (("treatments", str), ("seeds", int)):
        if not _is_list_of(kind, content[key]):
            raise InputError(f"has a damaged list of {key}", path)
    treatments = content["treatments"]
    parts = {}
    for key, read in (("sweep", _sweep), ("choose", _choose), ("subsets", _subsets)):
        try:
            parts[key] = read(content[key], treatments) if key in content else None
        except (LookupError, TypeError, ValueError, AttributeError):
            raise InputError(f"has a damaged {key!r}", path) from None
    return StudyManifest(treatments, content["seeds"], **parts)


def write_manifest(folder: Path, manifest: StudyManifest) -> None:
    """Write a folder's `study.json`, in place of any earlier one."""
    content: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "treatments": manifest.treatments,
        "seeds": manifest.seeds,
    }
    if manifest.sweep:
        content["sweep"] = manifest.sweep._asdict()
    if manifest.choose:
        content["choose"] = manifest.choose._asdict()
    if manifest.subsets:
        content["subsets"] = {name: subset._asdict() for name, subset in manifest.subsets.items()}
    with atomic(folder / MANIFEST, overwrite=True) as scratch:
        write_json(scratch, content)


def read_command(folder: Path) -> list[str]:
    """The words of the command that last ran a study. There are none if no command did."""
    path = folder / _TIMING
    if not path.exists():
        return []
    words: list[str] = read_json(path, ["command"])["command"]
    if not _is_list_of(str, words):
        raise InputError("has a damaged 'command'", path)
    return words


def write_command(folder: Path, words: Sequence[str]) -> None:
    """Record the command that is running a study, in place of any earlier one."""
    with atomic(folder / _TIMING, overwrite=True) as scratch:
        write_json(scratch, {"command": list(words)})


def _is_list_of(kind: type, items: object) -> bool:
    return isinstance(items, list) and all(type(item) is kind for item in items)


def _sweep(content: Any, treatments: Sequence[str]) -> Any:
    """Read a sweep, which must have each treatment's value of each varied setting."""
    values = {key: list(cells) for key, cells in content["values"].items()}
    designs = {name: {key: content["designs"][name][key] for key in values} for name in treatments}
    return Sweep(values, designs)


def _choose(content: Any, treatments: Sequence[str]) -> Any:
    choose = Choose(**content)
    is_whole = choose.least in MEASURES_TO_CHOOSE_BY and _is_list_of(int, choose.fresh_seeds)
    if not is_whole or not treatments:
        raise ValueError
    return choose


def _subsets(content: Any, treatments: Sequence[str]) -> Any:
    """Read what each treatment but the baseline withholds."""
    subsets = {name: Subset(**content[name]) for name in treatments[1:]}
    for subset in subsets.values():
        if not (_is_list_of(int, subset.owned) and _is_list_of(int, subset.withheld)):
            raise ValueError
    return subsets
