"""What a reader must know before trusting a study's comparison, a sentence or two for each."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from auction.market.starting_plan import ONLY_THE_CHANNELS
from auction.report.caveats import (
    ASSUMED_PRICE,
    BREAK_EVEN,
    CANCELED,
    CHECKERS_WORD,
    CURVE,
    DRAFT,
    IMPAIRING,
    SYNTHETIC_MARKET,
    TIMEOUT,
    UNPROVED_VCG,
)
from auction.report.studies.design_names import design_names
from auction.report.studies.study_ledger import stage_means
from auction.report.studies.study_measures import main_rows
from auction.report.text import how_many, percent
from auction.results.clearance import RESPECTS, Difference
from auction.results.columns import Row
from auction.rules import revenue
from auction.settings.derived import USERS_CODE
from auction.study import tables
from auction.study.measures import price_of
from auction.study.result import Study, asked_measures
from repacker.support.errors import printable

_MOST_NAMED = 3  # designs with the same caveat that each get a sentence; more share one
_MOST_WARNINGS = 5  # of the runs' own; each run's summary has all of its


class _Respect(NamedTuple):
    """A way in which a design may differ from the baseline, as the `caveat` column words it.

    Attributes:
        words: What they differ in.
        why: Why that matters.
        column: The column of `comparison.csv` that has its figure, if one does.
        in_words: That figure as text.
    """

    words: str
    why: str
    column: str | None = None
    in_words: Callable[[float], str] = "{:g}".format


_RESPECTS = (
    _Respect(RESPECTS[Difference.OTHER_MARKET], "The costs are not for the same market."),
    _Respect(
        RESPECTS[Difference.OTHER_CHANNEL],
        "They end at different channels, so they do not clear the same spectrum.",
        "max_channel",
    ),
    _Respect(
        RESPECTS[Difference.OTHER_IMPAIRING],
        f"Those are {IMPAIRING}, so a design with more or other ones can look cheaper than it is.",
        "impairing",
    ),
    _Respect(
        tables.DIFFERS_IN_TIMEOUTS,
        f"{TIMEOUT} So a design with more of them can look more expensive than it is.",
        "timeout_share",
        percent,
    ),
)


def caveats(study: Study) -> list[str]:
    """The caveats of a study's runs, and then those of its designs."""
    of_designs = design_caveats(study, study.treatments, study.own_rows)
    return _run_caveats(study) + _ledger_caveats(study) + _warnings(study) + of_designs


def is_unproved_vcg(run: Row) -> bool:
    return run["optimal"] is False  # a clock auction has None here


def _run_caveats(study: Study) -> list[str]:
    """Say how many runs the study has of each doubtful kind."""
    synthetic = sum(run["synthetic"] for run in study.rows)
    canceled = sum(run["cancelled"] for run in study.rows)
    unproved = sum(map(is_unproved_vcg, study.rows))
    without_bidders = sum(run.get("bidders") == 0 for run in study.rows)
    unfinished = len(study.treatments) * len(study.seeds) - len(study.own_rows)
    first_runs = (study.first_runs or {}).items()
    checkers = {name: run.summary["settings"]["checker"] for name, run in first_runs}
    own_checker = sum(checkers.get(run["treatment"]) == USERS_CODE for run in study.rows)
    counts = {
        f"on {SYNTHETIC_MARKET}.": synthetic,
        "canceled, and counted at no cost and no loss.": canceled,
        f"VCG without full proof. {UNPROVED_VCG}": unproved,
        f"at the draft effort. {DRAFT}": sum(map(tables.is_draft, study.rows)),
        f"on an outside checker. {CHECKERS_WORD}": own_checker,
        "without a bidder, because no station took part at its opening price.": without_bidders,
        "from an older release, and may understate the share on timeouts.": study.understated,
        f"started from a plan, and {ONLY_THE_CHANNELS}.": study.from_plans,
        "not finished.": unfinished,
    }
    lines = []
    for kind, count in counts.items():
        if count:
            lines.append(f"{count:,} {'run is' if count == 1 else 'runs are'} {kind}")
    return lines


def _ledger_caveats(study: Study) -> list[str]:
    """Say what any full cost and any revenue rest on."""
    lines = []
    if any(map(price_of, study.rows)) or study.impairment_costs:
        lines.append(ASSUMED_PRICE)
    if any(run.get("revenue_source") == revenue.CURVE for run in study.rows):
        lines.append(CURVE)
    elif stage_means(study):
        lines.append(BREAK_EVEN)
    if after_timeouts := sum(run.get("timeout_impairing", 0) for run in study.rows):
        declined = sum(run["declined"] for run in study.rows)
        lines.append(
            f"Over all the runs, {declined:,} stations declined a reserve and are impairing. "
            f"For {after_timeouts:,} of them that came after a timeout, so they may have fit."
        )
    return lines


def _warnings(study: Study) -> list[str]:
    """What the runs warned of, the most frequent first."""
    counts = study.warnings or {}
    ranked = sorted(counts, key=lambda warning: -counts[warning])
    lines = []
    for warning in ranked[:_MOST_WARNINGS]:
        lines.append(f"In {how_many(counts[warning], 'run')}: {printable(warning)}.")
    if unshown := len(ranked[_MOST_WARNINGS:]):
        lines.append(f"The runs' summaries have {how_many(unshown, 'more warning')}.")
    return lines


def design_caveats(study: Study, treatments: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """Say which designs differ from the first on these runs, in more than their main measure."""
    costs = main_rows(study, tables.paired_differences(treatments, rows, asked_measures(study)))
    names = design_names(study)
    shown = {treatment: printable(names[treatment].name) for treatment in treatments}
    lines = []
    for sentence in _cancellations(treatments, rows, shown):
        lines.append(f"{sentence} {CANCELED}")
    for respect in _RESPECTS:
        for sentence in _differing(costs, respect, shown):
            lines.append(f"{sentence} {respect.why}")
    return lines


def _cancellations(
    treatments: Sequence[str], rows: Sequence[Row], names: Mapping[str, str]
) -> list[str]:
    """A sentence for each design that was canceled, or whose baseline was, or one for all."""
    sentences = []
    for treatment, pairing in tables.pairings(treatments, rows).items():
        likeness = pairing.likeness()
        if treatment != treatments[0] and (likeness.canceled or likeness.baseline_canceled):
            sentences.append(f"{names[treatment]} {likeness.cancellations(names[treatments[0]])}.")
    if len(sentences) > _MOST_NAMED:
        return [f"In {len(sentences):,} comparisons, the design or the baseline was canceled."]
    return sentences


def _differing(costs: Sequence[Row], respect: _Respect, names: Mapping[str, str]) -> list[str]:
    """A sentence for each design that differs from the baseline in one respect, or one for all."""
    rows = [row for row in costs if respect.words in row["caveat"]]
    if not rows:
        return []
    baseline = names[rows[0]["baseline"]]
    if len(rows) > _MOST_NAMED:
        spread = _spread(rows, respect)
        return [f"{len(rows):,} designs differ from {baseline} in {respect.words}{spread}."]
    return [
        f"{names[row['treatment']]} and {baseline} differ in {respect.words}{_means(row, respect)}."
        for row in rows
    ]


def _means(row: Row, respect: _Respect) -> str:
    """A design's figure and the baseline's, in parentheses."""
    if respect.column is None:
        return ""
    own = respect.in_words(row[respect.column])
    baseline = respect.in_words(row[f"baseline_{respect.column}"])
    return f" ({own} and {baseline} on average)"


def _spread(rows: Sequence[Row], respect: _Respect) -> str:
    """The range of several designs' figures, and the baseline's, in parentheses."""
    if respect.column is None:
        return ""
    figures = [row[respect.column] for row in rows]
    spread = f"{respect.in_words(min(figures))} to {respect.in_words(max(figures))}"
    baseline = respect.in_words(rows[0][f"baseline_{respect.column}"])
    return f" ({spread} against {baseline}, on average)"
