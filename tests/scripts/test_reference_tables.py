"""The manual's tables say what the source declares."""

from scripts.reference_tables import tables, with_current_tables
from tests.support import ROOT

PAGES = [page.read_text() for page in sorted(ROOT.glob("docs/*.md"))]


def test_each_table_is_in_the_manual_as_declared():
    for page in PAGES:
        assert page == with_current_tables(page), "run `make reference`"
    for name in tables():
        assert "".join(PAGES).count(f"<!-- table: {name} -->") == 1


def test_a_stale_table_is_replaced_and_the_prose_is_kept():
    page = with_current_tables("Before\n\n<!-- table: value models -->\n| old |\n\nAfter\n")
    assert page.startswith("Before\n\n") and page.endswith(" |\n\nAfter\n")
    assert "| old |" not in page
    assert "| `bid-data` |" in page
