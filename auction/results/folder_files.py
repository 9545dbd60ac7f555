"""The names of the files in a run folder, and how to tell a report from a user's own file."""

from pathlib import Path

from auction.results.columns import COLUMNS

EVIDENCE = "evidence.json"
SEARCH = "search.json"  # VCG's search, when it has ended
CHECKPOINT = "checkpoint.json"  # the same, while it runs
PAGE = "report.html"
PLOTS = "plots"  # the folder beside the page
PLOT_KINDS = ("png", "svg")
# All that a run folder may hold. One that holds anything else is never replaced.
RUN_FOLDER_FILES = (
    EVIDENCE,
    SEARCH,
    CHECKPOINT,
    "summary.json",
    "timing.json",
    "hard_checks",
    PAGE,
    PLOTS,
    *(f"{table}.csv" for table in COLUMNS),
)

# Every report has this tag within its first bytes. Only a file that has it is replaced or removed.
_GENERATOR_TAG = b'<meta name="generator" content="spectrum-repacker">'
_HEAD_BYTES = 500
_STUDY_PLOTS = (
    "curve",
    "heat-map",
    "tradeoff",
    "paired-cost",
    "paired-value-loss",
    "paired-full-cost",
    "paired-net-revenue",
    "areas",
)


def is_report(file: Path) -> bool:
    return file.is_file() and _GENERATOR_TAG in file.read_bytes()[:_HEAD_BYTES]


def remove_study_report(folder: Path) -> bool:
    """Remove a study folder's report with its plots, and say whether it had one."""
    if not is_report(folder / PAGE):
        return False
    for name in _STUDY_PLOTS:
        for kind in PLOT_KINDS:
            (folder / PLOTS / f"{name}.{kind}").unlink(missing_ok=True)
    (folder / PAGE).unlink()
    return True
