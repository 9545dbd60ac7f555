"""No figure of the results page is typed by hand."""

import pytest

from scripts.results.__main__ import PAGES, SAVED, with_current_results
from scripts.results.figures import SavedResults
from tests.support import ROOT


@pytest.fixture(scope="module")
def saved():
    return SavedResults(ROOT / SAVED)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_says_what_the_saved_runs_give(saved, name):
    page = (ROOT / name).read_text(encoding="utf-8")
    assert "<!-- results: " in page
    assert page == with_current_results(page, saved), "run `make results`"


def test_a_stale_block_is_replaced_and_the_prose_is_kept(saved):
    stale = "Before\n\n<!-- results: reserves -->\nstale\n<!-- end -->\n\nAfter\n"
    page = with_current_results(stale, saved)
    assert page.startswith("Before\n\n") and page.endswith("<!-- end -->\n\nAfter\n")
    assert "stale" not in page
    assert "| Reserve $5 |" in page
