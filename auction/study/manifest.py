"""A study folder's account of itself: what it is to hold, and the command that made it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple, NotRequired, TypedDict

from msgspec import Meta

from auction.results.columns import FORMAT_VERSION
from auction.results.run_folder import read_json
from auction.results.validation import check_type
from auction.study.design import LEAST_OF, Choose, Subset, Sweep
from repacker import InputError
from repacker.files.output import atomic, write_json
from repacker.support.errors import quoted
from repacker.support.limits import MAX_NUMBER

MANIFEST = "study.json"
_TIMING = "timing.json"  # as in a run folder, it has what may differ between equal results


class StudyManifest(NamedTuple):
    """A study without its settings. `Study` describes the fields."""

    treatments: Sequence[str]
    seeds: Sequence[int]
    sweep: Sweep | None = None
    choose: Choose | None = None
    subsets: Mapping[str, Subset] | None = None
    impairment_costs: Sequence[float] = ()

    @property
    def all_seeds(self) -> list[int]:
        """The study's own seeds, and then any fresh ones."""
        fresh_seeds = self.choose.fresh_seeds if self.choose else ()
        return [*self.seeds, *fresh_seeds]


class _ManifestFile(TypedDict):
    """The contents of `study.json`."""

    format_version: int
    treatments: Annotated[list[str], Meta(min_length=1)]
    seeds: list[int]
    sweep: NotRequired[dict[str, Any]]
    choose: NotRequired[dict[str, Any]]
    subsets: NotRequired[dict[str, dict[str, Any]]]
    impairment_costs: NotRequired[list[Annotated[float, Meta(ge=0, le=MAX_NUMBER)]]]


class _TimingFile(TypedDict):
    command: list[str]


def read_manifest(folder: Path) -> StudyManifest:
    """Read a folder's `study.json`. Raises `InputError` if it is missing or damaged."""
    path = folder / MANIFEST
    content: _ManifestFile = read_json(path, _ManifestFile)
    treatments = content["treatments"]
    sweep = None
    if "sweep" in content:
        sweep = _record(Sweep, content["sweep"], path)
        if not sweep.values or not all(sweep.values.values()):
            raise InputError("is damaged: its sweep lists no values", path)
        for name in treatments:
            if name not in sweep.designs or sweep.designs[name].keys() != sweep.values.keys():
                raise InputError(f"is damaged: its sweep lacks {quoted(name)}", path)
    choose = None
    if "choose" in content:
        choose = _record(Choose, content["choose"], path)
        has_most = choose.least is None and content["choose"].get("most") == choose.most
        if not (choose.least in LEAST_OF or has_most) or not choose.fresh_seeds:
            raise InputError("is damaged: its choice lacks a measure or fresh seeds", path)
    subsets = None
    if "subsets" in content:
        subsets = {name: _record(Subset, each, path) for name, each in content["subsets"].items()}
        if list(subsets) != treatments[1:]:
            raise InputError("is damaged: its subsets are not its treatments", path)
    prices = content.get("impairment_costs", ())
    return StudyManifest(treatments, content["seeds"], sweep, choose, subsets, prices)


def _record(kind: Any, content: Mapping[str, Any], path: Path) -> Any:
    """Make a named tuple from the JSON object that has its fields."""
    cells = [content.get(name) for name in kind._fields]
    check_type(cells, kind, f"{path}: {kind.__name__.lower()}")
    return kind(*cells)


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
        if manifest.choose.most:
            content["choose"]["most"] = manifest.choose.most
    if manifest.impairment_costs:
        content["impairment_costs"] = manifest.impairment_costs
    if manifest.subsets:
        content["subsets"] = {name: subset._asdict() for name, subset in manifest.subsets.items()}
    with atomic(folder / MANIFEST, overwrite=True) as scratch:
        write_json(scratch, content)


def read_command(folder: Path) -> list[str]:
    """The words of the command that last ran a study. There are none if no command did."""
    path = folder / _TIMING
    content: _TimingFile = read_json(path, _TimingFile) if path.exists() else {"command": []}
    return content["command"]


def write_command(folder: Path, words: Sequence[str]) -> None:
    """Record the command that is running a study, in place of any earlier one."""
    with atomic(folder / _TIMING, overwrite=True) as scratch:
        write_json(scratch, {"command": list(words)})
