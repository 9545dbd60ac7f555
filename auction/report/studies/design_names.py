"""What a study's designs are called in its tables and plots."""

from typing import NamedTuple

from auction.report.studies.study_measures import main_measure
from auction.study.measures import measures_for
from auction.study.result import Study, asked_measures
from auction.study.tables import pairings


class DesignName(NamedTuple):
    """A design's name for a reader, and any mark that it did not buy what the baseline did."""

    name: str
    mark: str = ""

    def __str__(self) -> str:
        return f"{self.name} ({self.mark})" if self.mark else self.name


def design_names(study: Study) -> dict[str, DesignName]:
    """Each treatment's name, and its mark on the main measure.

    A subset that is withheld is named by its call signs.
    """
    paired = pairings(study.treatments, study.own_rows)
    subsets = study.subsets or {}
    names = {}
    for treatment in study.treatments:
        name = treatment
        if treatment in subsets:
            name = f"withhold {subsets[treatment].call_signs}"
        mark = ""
        if pairing := paired.get(treatment):
            measures = measures_for(*pairing, asked_measures(study))
            mark = pairing.likeness(main_measure(study, measures)).mark
        names[treatment] = DesignName(name, mark)
    return names
