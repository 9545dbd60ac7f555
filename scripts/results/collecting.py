"""Copying each run's main figures from the study folders to the files beside the results page.

The folders take hours to make and gigabytes to keep. These files are small, so they are committed,
and the page is made from them.
"""

import json
import shutil
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import auction
from auction.study.choice import CHOICE
from auction.study.manifest import read_manifest
from auction.study.withholding import TRUTHFUL
from repacker import InputError
from repacker.files.output import write_json
from repacker.support.notices import Notices
from scripts import real_auction, withholding
from scripts.experiment import STUDY, runs_by_treatment
from scripts.results.run_studies import STUDY_FILES, fresh_folder, study_folder

ABOUT = "about.json"
_COLUMNS = (
    *("treatment", "seed", "effort", "cost", "value_loss", "timeout_payments"),
    *("impairing", "timeout_impairing", "impaired_population", "max_channel", "cancelled"),
)
_MORE_COLUMNS = {
    "second-auction": ("blocks", "impairment_price", "break_even_value"),
    "best-volumes": ("interference_exponent", "population_exponent"),
}


class Collected(NamedTuple):
    """An experiment's figures, with a row for each run, and what is true of all its runs."""

    runs: pd.DataFrame
    about: dict[str, Any]


def collect(runs: Path, docs: Path, saved: Path, notices: Notices) -> None:
    """Save the figures of each experiment that has a folder in `runs`, and leave the others."""
    readers: dict[str, tuple[Path, Callable[[Path], Collected]]] = {}
    for name in STUDY_FILES:
        readers[name] = (study_folder(runs, name), partial(_design_study, name=name))
    readers["paper"] = (runs / "paper", _paper)
    readers["real-auction"] = (runs / "real-auction", _real_auction)
    readers["withholding"] = (runs / "withholding", _withholding)

    found = {}
    for name, (folder, read) in readers.items():
        if folder.exists():
            found[name] = read(folder)
        else:
            notices.note(f"{folder} does not exist, so its figures stay as they are")

    about = json.loads((saved / ABOUT).read_text()) if (saved / ABOUT).exists() else {}
    about |= {name: collected.about for name, collected in found.items()}
    _refuse_mixed_studies(about, runs)

    saved.mkdir(parents=True, exist_ok=True)
    for name, collected in found.items():
        collected.runs.to_csv(saved / f"{name}.csv", index=False, lineterminator="\n")
    write_json(saved / ABOUT, dict(sorted(about.items())))
    for plot in (runs / "paper" / "ratios.png", runs / "real-auction" / "stage-1.png"):
        if plot.exists():
            shutil.copy(plot, docs)


def _refuse_mixed_studies(about: Mapping[str, Mapping[str, Any]], runs: Path) -> None:
    """The page names one market and one version for all the design studies, so they must agree."""
    study_by_source: dict[str, str] = {}
    for name in STUDY_FILES:
        if name in about:
            source = "{market} with version {version}".format(**about[name])
            study_by_source.setdefault(source, name)
    if len(study_by_source) > 1:
        sources = " and ".join(f"{name} ran on {each}" for each, name in study_by_source.items())
        raise InputError(f"the study {sources}; run all the studies alike", runs)


def _finished_results(folder: Path) -> pd.DataFrame:
    """A study's `results.csv`. An unfinished study is refused, since it would have fewer seeds."""
    manifest = read_manifest(folder)
    unfinished = InputError("is not finished; run its command again", folder)
    if not (folder / "results.csv").exists():
        raise unfinished
    results = pd.read_csv(folder / "results.csv", dtype={"break_even_value": "Int64"})
    own_runs = results.seed.isin(manifest.seeds).sum()
    if own_runs < len(manifest.treatments) * len(manifest.seeds):
        raise unfinished
    if manifest.choose and not (folder / CHOICE).exists():
        raise unfinished
    return results.assign(fresh=~results.seed.isin(manifest.seeds))


def _about(study: Path) -> dict[str, Any]:
    """The market and the version of a study's first run."""
    first_run = study / pd.read_csv(study / "results.csv", nrows=1).folder[0]
    run = auction.load_run(first_run)
    return {
        "market": Path(run.timing["paths"]["data"]).name,
        "synthetic": run.summary["synthetic"],
        "version": run.summary["versions"]["repacker"],
    }


def _design_study(folder: Path, name: str) -> Collected:
    results = _finished_results(folder)
    confirmation = fresh_folder(folder.parent, name, read_manifest(folder).seeds)
    if confirmation.exists():
        results = pd.concat([results, _finished_results(confirmation).assign(fresh=True)])
    about = _about(folder)
    if (folder / CHOICE).exists():
        choices = json.loads((folder / CHOICE).read_text())["by_price"]
        about["chosen"] = {f"{each['impairment_price']:g}": each["design"] for each in choices}
        # A study that has gained seeds may also have fresh runs of what it chose before.
        confirmed = [results.treatment.iloc[0], *about["chosen"].values()]
        results = results[~results.fresh | results.treatment.isin(confirmed)]
    return Collected(results[[*_COLUMNS, "fresh", *_MORE_COLUMNS.get(name, ())]], about)


def _paper(folder: Path) -> Collected:
    results = _finished_results(folder / STUDY)
    seconds = [auction.load_run(folder / STUDY / run).timing["seconds"] for run in results.folder]
    if not results.optimal.dropna().all():
        raise InputError("has a VCG run that is not proved; raise --time-limit", folder)
    return Collected(results[list(_COLUMNS)].assign(seconds=seconds), _about(folder / STUDY))


def _real_auction(folder: Path) -> Collected:
    _finished_results(folder / STUDY)
    if not (folder / real_auction.LEFT_OUT).exists():
        raise InputError("is not finished; run its command again", folder)
    left_out = json.loads((folder / real_auction.LEFT_OUT).read_text())
    runs = runs_by_treatment(auction.load_study(folder / STUDY), folder / STUDY)
    figures = real_auction.figures_by_run(runs)
    return Collected(figures, _about(folder / STUDY) | {"left_out": left_out})


def _withholding(folder: Path) -> Collected:
    """Each subset's runs, the best subset first. Its treatment is named by its call signs."""
    tables = []
    for part in (withholding.SEARCH, withholding.FRESH):
        results = _finished_results(folder / part).set_index("seed")
        truthful = results[results.treatment == TRUTHFUL]
        for ranked in auction.load_study(folder / part).gains:
            own = results[results.treatment == ranked["treatment"]]
            table = {
                "treatment": ranked["withheld"],
                "owner": ranked["owner"],
                "fresh": part == withholding.FRESH,
                "comparable": ranked["comparable"],
                "gain": (own.payoff - own.truthful_payoff).astype(int),
                "added_cost": own.cost - truthful.cost,
                "timeout_payments": own.timeout_payments + truthful.timeout_payments,
            }
            tables.append(pd.DataFrame(table).reset_index())
    runs = pd.concat(tables)
    runs["owner"] = runs.owner.factorize()[0] + 1  # by rank, since the page names no company
    return Collected(runs, _about(folder / withholding.SEARCH))
