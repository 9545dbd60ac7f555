import shutil
from functools import cache

import pytest

import auction


@pytest.fixture(scope="module")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@cache
def report_of(folder):
    """Several tests look at the same page, which takes a second to write."""
    return auction.write_report(folder)


@pytest.fixture
def visit(browser):
    """Opens a report offline, and fails on any script error or request for another file."""
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", trouble.append)
    page.on("request", lambda r: r.url.endswith("report.html") or trouble.append(r.url))

    def open_report(folder):
        page.goto(report_of(folder).as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        return page

    yield open_report
    assert trouble == []
