"""The table of a study's report that has each winner's wins, payments and most frequent rival."""

from collections import Counter
from typing import Any, NamedTuple

from auction.study.result import Study
from auction.study.station_story import call_signs_in, rivals_words

_MOST_ROWS = 5_000  # of the later treatments, which keeps a page quick; `stations.csv` has them all


class StationTable(NamedTuple):
    """The rows of the stations that ever won, and how many of the treatments they are from."""

    rows: list[dict[str, Any]]
    treatments: int


def station_table(study: Study) -> StationTable:
    """Take as many whole treatments as fit. The station with the highest mean payment is first."""
    winners = [row for row in study.station_rows if row["wins"]]
    sizes = Counter(row["treatment"] for row in winners)
    shown = set(study.treatments[:1])
    total = 0
    for treatment in study.treatments[1:]:
        total += sizes[treatment]
        if total <= _MOST_ROWS:
            shown.add(treatment)
    call_signs = call_signs_in(study)
    rows = []
    for row in sorted(winners, key=lambda row: -row["payment_mean"]):
        if row["treatment"] not in shown:
            continue
        rival = rivals_words(row, call_signs, most=1) if row["rivals"] else ""
        rows.append({**row, "rival": rival})
    return StationTable(rows, len(shown))
