from repacker.support.notices import Notices
from scripts.results.__main__ import with_current_results
from scripts.results.collecting import collect
from scripts.results.figures import SavedResults


def block_from(runs, name):
    """One block of the results page, as it is written from the folders in `runs`."""
    collect(runs, runs, runs / "saved", Notices())
    page = f"<!-- results: {name} -->\n<!-- end -->"
    return with_current_results(page, SavedResults(runs / "saved"))
