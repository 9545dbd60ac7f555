"""`auction explain`: one station's view of a study, or else its story in one run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, overload

from auction.results.columns import Row
from auction.results.outcome import Outcome
from auction.results.run_folder import data_of, load_run
from auction.story import explaining
from auction.story.lookup import station_named
from auction.story.narrator import Narrator, Story
from auction.story.sentences import station_name
from auction.study.folder import load_study
from auction.study.manifest import MANIFEST
from auction.study.result import Study
from auction.study.station_records import by_frequency
from repacker import Dataset, InputError
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.display import Facts, Summarised, money
from repacker.support.errors import printable

_MOST_RIVALS_NAMED = 5
_FIRST_FORMAT_WITH_RIVALS = 4


@dataclass(frozen=True, repr=False)
class StudyStory(Summarised):
    """How a station fared over a study's seeds, as facts and as lines of text.

    Attributes:
        facility_id: The station's id.
        call_sign: Its call sign, or "" if it has none.
        treatments: Its row of `Study.station_rows` for each treatment that has it.
        lines: The same in words, a line at a time.
    """

    facility_id: int
    call_sign: str
    treatments: tuple[dict[str, Any], ...]
    lines: tuple[str, ...]

    def _facts(self) -> Facts:
        return {
            "station": f"{self.facility_id} {self.call_sign}".strip(),
            "runs": sum(row["runs"] for row in self.treatments),
            "wins": sum(row["wins"] for row in self.treatments),
        }

    @property
    def text(self) -> str:
        """The `lines` as one text, which is what `auction explain` prints."""
        return "\n".join(self.lines)


Data = Dataset | PathLike | None


@overload
def explain(data: Data, run: Study, station: int | str) -> StudyStory: ...
@overload
def explain(
    data: Data, run: Outcome, station: int | str, *, effort: str | None = None
) -> Story: ...
@overload
def explain(data: Data, run: PathLike, station: int | str, *, effort: str | None = None) -> Any: ...
def explain(
    data: Data, run: Outcome | Study | PathLike, station: int | str, *, effort: str | None = None
) -> Story | StudyStory:
    """Tell what happened to one station in a run, and why, or how it fared over a study's seeds.

    If a timeout held the station at its last price in a run, that check is made again.

    Args:
        data: The dataset that was read, or its folder or zip. For a study it may be None.
        run: A run or a study, or the folder of either.
        station: A facility id, or a call sign in any case, with or without its suffix.
        effort: The effort at which a run's timeout is checked again. By default, `standard`.

    Returns:
        The station's `Story` in a run, or its `StudyStory` in a study.

    Raises:
        InputError: For a station that is unknown, ambiguous or not in the run, for data that is
            not the run's, for a damaged folder, and for an unknown effort.
    """
    folder = None if isinstance(run, Outcome | Study) else arguments.path_argument(run)
    if folder and (folder / MANIFEST).is_file():
        run = load_study(folder)
    if not isinstance(run, Study):
        if data is None:
            raise InputError(
                "is not a study, and a run's story needs its DATA", folder or "the run"
            )
        return explaining.explain(data, run, station, effort=effort)
    if effort is not None:
        raise InputError("--effort is for a run's timeout, and does not apply to a study")
    return _study_story(data, run, folder, explaining.as_text(station))


def _study_story(data: Data, study: Study, folder: Path | None, text: str) -> StudyStory:
    call_signs = call_signs_in(study)
    station = station_named(text, call_signs, {}, folder or "the study")
    lines = [f"{station_name(station, call_signs[station])}, over the study's seeds:"]
    rows = [dict(row) for row in study.station_rows if row["facility_id"] == station]
    for row in rows:
        is_older = _is_older(study, row["treatment"])
        if is_older and data is not None and folder is not None:
            row["rivals"] = _rivals_in_older_runs(data, study, folder, row)
        lines += _lines_on(row, call_signs)
        if is_older and row["wins"] and (data is None or folder is None):
            lines.append("  These older runs do not say who froze it; give their DATA and folder.")
    return StudyStory(station, call_signs[station], tuple(rows), tuple(lines))


def _is_older(study: Study, treatment: str) -> bool:
    first_run = (study.first_runs or {})[treatment]
    return first_run.summary["format_version"] < _FIRST_FORMAT_WITH_RIVALS


def _rivals_in_older_runs(
    data: Dataset | PathLike, study: Study, folder: Path, row: Row
) -> dict[int, int]:
    """Work out who froze a station in each of a treatment's runs that it won."""
    station = row["facility_id"]
    rivals = []
    for result in study.own_rows:
        if result["treatment"] != row["treatment"]:
            continue
        run = load_run(folder / result["folder"])
        data = data_of(run, data)  # which is then read only once
        explaining.refuse_other_constraints(data, run)
        if station not in run.payments:
            continue
        rival = Narrator(run).frozen_by(station, data.constraints)
        if rival is not None:
            rivals.append(rival)
    return by_frequency(rivals)


def call_signs_in(study: Study) -> dict[int, str]:
    return {row["facility_id"]: row["call_sign"] or "" for row in study.station_rows}


def rivals_words(row: Row, call_signs: Mapping[int, str], most: int) -> str:
    """Who most often froze the station of a row, and in how many runs: `WABC (1328) in 12`."""
    named = []
    for rival, count in list(row["rivals"].items())[:most]:
        named.append(f"{station_name(rival, call_signs.get(rival))} in {count:,}")
    return ", ".join(named)


def _lines_on(row: Row, call_signs: Mapping[int, str]) -> Sequence[str]:
    """The lines on a station's results in one treatment."""
    lines = [f"{printable(row['treatment'])}: it won in {row['wins']:,} of {row['runs']:,} runs."]
    if not row["wins"]:
        return lines
    lines.append(
        f"  When it won, its mean payment was {money(row['payment_mean'])} and its median "
        f"{money(row['payment_median'])}; the 10th percentile was {money(row['payment_p10'])} "
        f"and the 90th {money(row['payment_p90'])}."
    )
    if row["wins_on_timeouts"]:
        lines.append(f"  In {row['wins_on_timeouts']:,} of those runs that rests on a timeout.")
    if row["rivals"]:
        rivals = rivals_words(row, call_signs, _MOST_RIVALS_NAMED)
        lines.append(f"  The last rival to take a channel before it froze: {rivals}.")
    return lines
