"""Areas in several results at once: a comparison's two runs, or a study's treatments."""

from collections import Counter, defaultdict
from typing import NamedTuple

from auction.report.text import area_name, has_areas
from auction.results.areas import first_spellings
from auction.results.columns import AreaRow
from auction.results.outcome import Outcome
from auction.study.result import Study


class AreaPayments(NamedTuple):
    """What one area is paid in each of several results.

    Attributes:
        area: The area's name, as a reader is shown it.
        payments: The dollars, by the name of the result. It lacks any result without the area.
    """

    area: str
    payments: dict[str, float]

    @property
    def highest(self) -> float:
        return max(self.payments.values())


def ranked_areas(run: Outcome) -> list[AreaRow]:
    """A run's areas by falling payments. Ties go by the real auction's, if the run has those."""
    return sorted(run.rows["areas"], key=lambda row: (-row["payments"], -real_payments(row)))


def real_payments(area: AreaRow) -> int:
    """What the real auction is known to have paid in an area. It is 0 in a run without that."""
    return area.get("real_payments") or area.get("real_payments_in_market") or 0


def comparison_areas(clock: Outcome, vcg: Outcome) -> list[AreaPayments]:
    """The clock's and VCG's payments in each area where either pays, most expensive first."""
    if not has_areas(clock.rows["areas"]):
        return []
    by_area: dict[str, dict[str, float]] = defaultdict(dict)
    for name, run in (("Clock", clock), ("VCG", vcg)):
        for row in run.rows["areas"]:
            by_area[area_name(row)][name] = row["payments"]
    return _ranked(by_area, "Clock")


def study_areas(study: Study) -> list[AreaPayments]:
    """Each treatment's mean payments in each area where any pays, without the fresh seeds."""
    if not has_areas(study.area_rows):
        return []
    runs = Counter(row["treatment"] for row in study.own_rows)
    spellings = first_spellings(map(area_name, study.area_rows))
    by_area: dict[str, dict[str, float]] = defaultdict(dict)
    for row in study.area_rows:
        if row.get("fresh"):
            continue
        means = by_area[spellings[area_name(row)]]
        treatment = row["treatment"]
        means[treatment] = means.get(treatment, 0) + row["payments"] / runs[treatment]
    return _ranked(by_area, study.treatments[0])


def _ranked(by_area: dict[str, dict[str, float]], first: str) -> list[AreaPayments]:
    """The areas with any payment, by those of the `first` result, and then by any other's."""
    areas = [AreaPayments(area, paid) for area, paid in by_area.items() if any(paid.values())]
    return sorted(areas, key=lambda each: (-each.payments.get(first, 0), -each.highest, each.area))
