"""Sphinx's settings for the manual. `make docs` builds it from the project's root.

The README is the front page, and its table of pages is the site's contents. So the same files
and links serve on GitHub and in the site.
"""

import re
from pathlib import Path

from sphinx.application import Sphinx

import repacker

project = "Spectrum repacker"
author = "The spectrum-repacker contributors"
project_copyright = f"2026, {author}"
release = repacker.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/*.md", "docs/*.ipynb"]
exclude_patterns = [".*", "build", "data", "runs"]  # so that these are not even searched

myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # seconds for a cell, which on a new machine compiles the solvers
highlight_language = "none"
smartquotes = False  # which would turn the two hyphens of a flag into a dash

default_role = "literal"  # docstrings put code between single backticks
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings say in words what each argument may be
autodoc_preserve_defaults = True
napoleon_use_ivar = True

html_theme = "furo"
html_title = project
html_static_path = ["site.css"]
html_css_files = ["site.css"]

_ROW_OF_PAGES = re.compile(r"^\| ([\w ]+) \| (\[.+\)) \|$", re.MULTILINE)
_PAGE_IN_ROW = re.compile(r"\[(.+?)\]\((.+?)\)")
_FRONT_PAGE = '<!doctype html><meta http-equiv="refresh" content="0; url=README.html">\n'


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Give the README a hidden table of contents for each row of its table of pages."""
    if page != root_doc:
        return
    for caption, links in _ROW_OF_PAGES.findall(source[0]):
        entries = [f"{title} <{path}>" for title, path in _PAGE_IN_ROW.findall(links)]
        lines = ["```{toctree}", f":caption: {caption}", ":hidden:", "", *entries, "```"]
        source[0] += "\n" + "\n".join(lines) + "\n"


def write_front_page(app: Sphinx, error: Exception | None) -> None:
    """Write the `index.html` that browsers and web servers look for."""
    if error is None:
        Path(app.outdir, "index.html").write_text(_FRONT_PAGE, encoding="utf-8")


def setup(app: Sphinx) -> None:
    """Register the two functions above."""
    app.connect("source-read", add_contents)
    app.connect("build-finished", write_front_page)
