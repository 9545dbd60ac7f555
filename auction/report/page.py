"""Putting the page together: a result's figures and words, filled into a template."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import jinja2

from auction.fcc.comparison import COMPARISON
from auction.report import caveats, text
from auction.report.content import comparison_content, run_content, study_content
from auction.report.drawing.backend import import_matplotlib
from auction.results.folder_files import CHECKPOINT, PAGE, PLOT_KINDS, PLOTS, is_report
from auction.results.outcome import Outcome
from auction.results.run_folder import load_run
from auction.study.folder import load_study
from auction.study.manifest import MANIFEST
from auction.study.result import Study
from repacker import InputError
from repacker.files.output import atomic
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.display import money
from repacker.support.notices import warnings_among

# Matplotlib may be imported only after `import_matplotlib`, and so may the modules that use it.
if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The plots that a page shows. The plot `map` is not one, as a page has an interactive map.
_CAPTIONS = {
    "areas": "The most expensive areas",
    "revenue": "The revenue curve, beside the real auction's four stages",
    "clock": "The clock by round",
    "cost": "Cost by round",
    "payments": "Payment against value",
    "clock-payments": "The clock: payment against value",
    "vcg-payments": "VCG: payment against value",
    "channels": "Channel use",
    "methods": "Which method decided the checks",
    "curve": "Means, with the 95% interval of each paired difference from the baseline",
    "heat-map": "Means against the baseline's, with 95% intervals: purple is lower, orange higher, "
    "and a hatched design did not buy the same thing",
    "tradeoff": "Cost against value loss, one point for each run",
    "paired-cost": "Paired differences in cost: each seed, the mean and its interval",
    "paired-value-loss": "Paired differences in value loss",
    "paired-full-cost": "Paired differences in full cost",
    "paired-net-revenue": "Paired differences in net revenue",
}
_WIDE_PLOTS = ("curve", "heat-map")


class _Comparison(NamedTuple):
    """The two runs in a folder of `auction compare`."""

    clock: Outcome
    vcg: Outcome


class _Image(NamedTuple):
    """A plot on a page: its caption, its SVG in base 64, and whether it takes the whole width."""

    caption: str
    svg: str
    is_wide: bool


_Result = Outcome | Study | _Comparison


def plots(result: Outcome | Study | PathLike) -> "dict[str, Figure]":
    """Draw a report's plots as matplotlib figures, which a notebook shows inline.

    Args:
        result: A run, a study, or the folder of a run, a study or a comparison.

    Returns:
        The figures by name, leaving out any for which the result has nothing to show. A run has
        `map`, `revenue`, `clock`, `cost`, `payments`, `channels` and `methods`. A study has
        `tradeoff`, `paired-cost`, `paired-value-loss`, `paired-full-cost` and `paired-net-revenue`,
        and a `curve` if it varies one setting or a `heat-map` if two. A comparison has
        `clock-payments` and `vcg-payments`. All three have `areas`, if the station table names any.

    Raises:
        InputError: For a folder that holds no result, or one that is damaged.
    """
    return _figures(_opened(result))


def write_report(
    folder: Outcome | Study | PathLike, out: PathLike | None = None, *, plots: str | None = None
) -> Path:
    """Write a result's report, as one HTML page that opens offline.

    An earlier report is replaced; any other file is not.

    Args:
        folder: A run, a study, or the folder of a run, a study or a comparison.
        out: The page to write. By default `report.html`, in the result's folder, or in the current
            one for a result that is in memory.
        plots: "png" or "svg", to write each plot as well, in a `plots` folder beside the page.

    Returns:
        The page's path.

    Raises:
        InputError: If the folder holds no result or is damaged, or if the path is taken or cannot
            be written.
    """
    if plots is not None:
        arguments.choice(plots, "plots", PLOT_KINDS)
    result = _opened(folder)
    target = _page_path(folder, out)
    if target.is_file() and not is_report(target):
        raise InputError("exists and is not a report; name another with --out", target)
    figures = _figures(result)
    page = _page(result, figures)
    with atomic(target, overwrite=True) as scratch:
        scratch.write_text(page, encoding="utf-8", newline="\n")
    if plots is not None:
        _write_plots(figures, target.parent / PLOTS, plots)
    return target


def _opened(given: Outcome | Study | PathLike) -> _Result:
    """A result in memory. A folder is read as the kind of result that its files show it to be."""
    if isinstance(given, Outcome | Study):
        return given
    folder = arguments.path_argument(given)
    if (folder / MANIFEST).is_file():
        return load_study(folder)
    if (folder / COMPARISON).is_file():
        return _load_comparison(folder)
    if (folder / "summary.json").is_file():
        return load_run(folder)
    if (folder / CHECKPOINT).is_file():
        cause = "holds a VCG search that has not ended; `auction vcg --resume` gives its result"
        raise InputError(cause, folder)
    cause = f"is neither a run folder (summary.json), a study ({MANIFEST}) nor a comparison"
    raise InputError(cause, folder)


def _load_comparison(folder: Path) -> _Comparison:
    runs = _Comparison(load_run(folder / "clock"), load_run(folder / "vcg"))
    in_clock, in_vcg = ([row["facility_id"] for row in run.rows["stations"]] for run in runs)
    if in_clock != in_vcg or runs.vcg.summary["mechanism"] != "vcg":
        raise InputError("is damaged: it is not VCG on the clock's stations", folder / "vcg")
    return runs


def _page_path(given: Outcome | Study | PathLike, out: PathLike | None) -> Path:
    """Where the page goes: to `out`, or else into the result's folder or the current one."""
    if out is not None:
        return arguments.path_argument(out)
    if isinstance(given, Outcome | Study):
        return Path(PAGE)
    return arguments.path_argument(given) / PAGE


def _figures(result: _Result) -> "dict[str, Figure]":
    """A result's plots, by name."""
    import_matplotlib()
    from auction.report.drawing.run_figures import comparison_figures, run_figures
    from auction.report.drawing.study_figures import study_figures

    if isinstance(result, Outcome):
        return run_figures(result)
    if isinstance(result, Study):
        return study_figures(result)
    return comparison_figures(result.clock, result.vcg)


def _write_plots(figures: "Mapping[str, Figure]", folder: Path, kind: str) -> None:
    """Write each figure to the folder, as a `png` or `svg` file under its name."""
    from auction.report.drawing.style import image_of

    for name, figure in figures.items():
        with atomic(folder / f"{name}.{kind}", overwrite=True) as scratch:
            scratch.write_bytes(image_of(figure, kind))


def _page(result: _Result, figures: "Mapping[str, Figure]") -> str:
    """A result's page, as HTML."""
    from auction.report.drawing.style import base64_image_of

    images = {}
    for name, figure in figures.items():
        if name in _CAPTIONS:
            svg = base64_image_of(figure, "svg")
            images[name] = _Image(_CAPTIONS[name], svg, name in _WIDE_PLOTS)
    if isinstance(result, Outcome):
        return _template("run.html").render(run_content(result), images=images)
    if isinstance(result, Study):
        return _template("study.html").render(study_content(result), images=images)
    content = comparison_content(result.clock, result.vcg)
    return _template("comparison.html").render(content, images=images)


def _template(name: str) -> jinja2.Template:
    """A template from `templates/`, with the filters that they use."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("auction.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # to keep a page small
    environment.globals["wording"] = caveats
    environment.filters["money"] = money
    environment.filters["area_name"] = text.area_name
    environment.filters["warnings_among"] = warnings_among
    environment.filters["percent"] = text.percent
    return environment.get_template(name)
