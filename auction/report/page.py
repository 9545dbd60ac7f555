"""Putting the page together."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import jinja2

from auction.fcc.comparison import COMPARISON, compare
from auction.outcome import CHECKPOINT, Outcome, load_run
from auction.report import comparison_text, study_text, text
from auction.report.backend import import_matplotlib
from auction.report.station_map import map_data
from auction.study.folder import MANIFEST, Study, load_study
from repacker import InputError, arguments
from repacker.files.output import atomic
from repacker.files.reading.source import PathLike

if TYPE_CHECKING:  # matplotlib may be imported only after `import_matplotlib`
    from matplotlib.figure import Figure

_MARK = '<meta name="generator" content="spectrum-repacker">'
_CAPTIONS = {
    "clock": "The clock by round",
    "cost": "Cost by round",
    "payments": "Payment against value",
    "clock-payments": "The clock: payment against value",
    "vcg-payments": "VCG: payment against value",
    "channels": "Channel use",
    "methods": "Which method decided the checks",
    "tradeoff": "Cost against value loss, one point for each run",
    "paired-cost": "Paired differences in cost: each seed, the mean and its interval",
    "paired-value-loss": "Paired differences in value loss",
}


class _Comparison(NamedTuple):
    """The two runs in a folder of `auction compare`."""

    clock: Outcome
    vcg: Outcome


_Result = Outcome | Study | _Comparison


def plots(result: Outcome | Study | PathLike) -> "dict[str, Figure]":
    """A report's plots by name, as matplotlib figures, for a run, a study or a result's folder.

    A notebook shows them inline. Raises `InputError` for a folder that holds no result.
    """
    return _figures(_opened(result))


def write_report(
    folder: Outcome | Study | PathLike, out: PathLike | None = None, *, plots: str | None = None
) -> Path:
    """Write the page, and with `plots` as "png" or "svg" each plot in a `plots` folder beside it.

    Takes an `Outcome`, a `Study`, or the folder of a run, a study or a comparison. Returns the
    page's path: `out`, or else `report.html` in that folder or the current one. An earlier report
    is replaced; any other file is not. Raises `InputError` if the folder is damaged or the path is
    taken.
    """
    if plots is not None:
        arguments.choice(plots, "plots", ("png", "svg"))
    result = _opened(folder)
    home = Path() if isinstance(folder, Outcome | Study) else arguments.path_argument(folder)
    target = home / "report.html" if out is None else arguments.path_argument(out)
    if target.is_file() and _MARK.encode() not in target.read_bytes()[:500]:
        raise InputError("exists and is not a report; name another with --out", target)
    try:
        figures = _figures(result)
        page = _page(result, figures)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        source = "the result" if isinstance(folder, Outcome | Study) else folder
        raise InputError(f"is damaged: {error!r}", source) from None
    with atomic(target, overwrite=True) as scratch:
        scratch.write_text(page, encoding="utf-8", newline="\n")
    for name, figure in figures.items() if plots else ():
        with atomic(target.parent / "plots" / f"{name}.{plots}", overwrite=True) as scratch:
            scratch.write_bytes(_image(figure, plots or ""))
    return target


def _opened(given: Outcome | Study | PathLike) -> _Result:
    if isinstance(given, Outcome | Study):
        return given
    folder = arguments.path_argument(given)
    if (folder / MANIFEST).is_file():
        return load_study(folder)
    if (folder / COMPARISON).is_file():
        return _Comparison(load_run(folder / "clock"), load_run(folder / "vcg"))
    if (folder / "summary.json").is_file():
        return load_run(folder)
    if (folder / CHECKPOINT).is_file():
        cause = "holds a VCG search that has not ended; `auction vcg --resume` gives its result"
        raise InputError(cause, folder)
    raise InputError(
        f"is neither a run folder (summary.json), a study ({MANIFEST}) nor a comparison", folder
    )


def _figures(result: _Result) -> "dict[str, Figure]":
    import_matplotlib()
    from auction.report import figures

    if isinstance(result, Outcome):
        return figures.run_figures(result)
    if isinstance(result, Study):
        return figures.study_figures(result)
    return figures.comparison_figures(*result)


def _image(figure: "Figure", kind: str) -> bytes:
    from auction.report.style import image_of

    return image_of(figure, kind)


def _page(result: _Result, figures: "dict[str, Figure]") -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("auction.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["dollars"] = lambda amount: "" if amount is None else f"${amount:,}"
    environment.filters["money"] = text.money
    environment.filters["percent"] = text.percent
    images = [
        (_CAPTIONS[name], base64.b64encode(_image(figure, "svg")).decode())
        for name, figure in figures.items()
        if name in _CAPTIONS
    ]
    if isinstance(result, Outcome):
        return environment.get_template("run.html").render(_of_run(result), images=images)
    if isinstance(result, Study):
        return environment.get_template("study.html").render(_of_study(result), images=images)
    content = _of_comparison(*result)
    return environment.get_template("comparison.html").render(content, images=images)


def _of_run(run: Outcome) -> dict[str, Any]:
    winners = [row for row in run.rows["stations"] if row["outcome"] == "winner"]
    return {
        "title": text.title(run.summary),
        "headlines": text.headlines(run),
        "summary": run.summary,
        "on_timeouts": run.timeout_payments,
        "map": map_data(run),
        "winners": sorted(winners, key=lambda row: -row["payment"]),
    }


def _of_study(study: Study) -> dict[str, Any]:
    return {
        "title": f"Study: {len(study.treatments)} treatments, {len(study.seeds)} seeds",
        "study": study,
        "means": study_text.treatment_means(study),
        "caveats": study_text.caveats(study),
        "described": study_text.described,
    }


def _of_comparison(clock: Outcome, vcg: Outcome) -> dict[str, Any]:
    pairs = zip(clock.rows["stations"], vcg.rows["stations"], strict=True)
    winners = [pair for pair in pairs if any(row["outcome"] == "winner" for row in pair)]
    return {
        "title": f"{text.title(clock.summary)}, against VCG",
        "ratios": comparison_text.ratios(compare(clock, vcg)),
        "clock": dict(text.headlines(clock)),
        "vcg": dict(text.headlines(vcg)),
        "notices": list(dict.fromkeys([*clock.summary["notices"], *vcg.summary["notices"]])),
        "winners": sorted(winners, key=lambda pair: -max(row["payment"] for row in pair)),
    }
