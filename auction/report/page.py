"""Putting the page together."""

import base64
import io
import re
import warnings
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from auction.outcome import Outcome, load_run
from auction.report import study_text, text
from auction.report.figures import run_figures, study_figures
from auction.report.station_map import map_data
from auction.study.folder import MANIFEST, Study, load_study
from repacker import InputError, arguments
from repacker.files.output import atomic
from repacker.files.source import PathLike

_MARK = '<meta name="generator" content="spectrum-repacker">'
_CAPTIONS = {
    "clock": "The clock by round",
    "cost": "Cost by round",
    "payments": "Payment against value",
    "channels": "Channel use",
    "methods": "Which method decided the checks",
    "tradeoff": "Cost against value loss, one point for each run",
    "paired-cost": "Paired differences in cost: each seed, the mean and its interval",
    "paired-value-loss": "Paired differences in value loss",
}


def plots(result: Outcome | Study | PathLike) -> dict[str, Figure]:
    """A report's plots by name, as matplotlib figures, for a run, a study or the folder of one.

    Raises `InputError` for a folder that holds neither.
    """
    result = result if isinstance(result, Outcome | Study) else _open(result)
    return run_figures(result) if isinstance(result, Outcome) else study_figures(result)


def write_report(
    folder: PathLike, out: PathLike | None = None, *, plots: str | None = None
) -> Path:
    """Write the page, and with `plots` as "png" or "svg" each plot in a `plots` folder beside it.

    An earlier report is replaced; any other file is not. Takes a run or study folder, and returns
    the page's path. Raises `InputError` if the folder is damaged or the path is taken.
    """
    if plots is not None:
        arguments.choice(plots, "plots", ("png", "svg"))
    folder = arguments.path_argument(folder)
    result = _open(folder)
    target = folder / "report.html" if out is None else arguments.path_argument(out)
    if target.is_file() and _MARK.encode() not in target.read_bytes()[:500]:
        raise InputError("exists and is not a report; name another with --out", target)
    try:
        page, figures = _run_page(result) if isinstance(result, Outcome) else _study_page(result)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"is damaged: {error!r}", folder) from None
    with atomic(target, overwrite=True) as scratch:
        scratch.write_text(page, encoding="utf-8", newline="\n")
    for name, figure in figures.items() if plots else ():
        with atomic(target.parent / "plots" / f"{name}.{plots}", overwrite=True) as scratch:
            scratch.write_bytes(_image(figure, plots or ""))
    return target


def _open(path: PathLike) -> Outcome | Study:
    folder = arguments.path_argument(path)
    if (folder / MANIFEST).is_file():
        return load_study(folder)
    if not (folder / "summary.json").is_file():
        raise InputError("is neither a run folder (summary.json) nor a study (study.json)", folder)
    return load_run(folder)


def _run_page(run: Outcome) -> tuple[str, dict[str, Figure]]:
    figures = run_figures(run)
    winners = [row for row in run.rows["stations"] if row["outcome"] == "winner"]
    page = _render(
        "run.html",
        figures,
        title=text.title(run.summary),
        headlines=text.headlines(run),
        summary=run.summary,
        on_timeouts=run.timeout_payments,
        map=map_data(run),
        winners=sorted(winners, key=lambda row: -row["payment"]),
    )
    return page, figures


def _study_page(study: Study) -> tuple[str, dict[str, Figure]]:
    figures = study_figures(study)
    page = _render(
        "study.html",
        figures,
        title=f"Study: {len(study.treatments)} treatments, {len(study.seeds)} seeds",
        study=study,
        caveats=study_text.caveats(study),
        described=study_text.described,
    )
    return page, figures


def _render(template: str, figures: dict[str, Figure], **content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("auction.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["dollars"] = lambda amount: "" if amount is None else f"${amount:,}"
    images = [
        (_CAPTIONS[name], base64.b64encode(_image(figure, "svg")).decode())
        for name, figure in figures.items()
        if name in _CAPTIONS
    ]
    return environment.get_template(template).render(images=images, **content)


def _image(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables still show such names
        figure.savefig(buffer, format=kind, metadata={"Date": None} if kind == "svg" else None)
    image = buffer.getvalue()
    if kind == "svg":  # matplotlib's ids are random: number them, so that the bytes repeat
        ids: dict[bytes, bytes] = {}
        image = re.sub(
            rb'(?<=[#"])\w*[0-9a-f]{10}(?=[")])',
            lambda found: ids.setdefault(found[0], b"id%d" % len(ids)),
            image,
        )
    return image
