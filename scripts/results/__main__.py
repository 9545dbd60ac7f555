"""Write the figures and plots of `docs/results.md`, and the README's findings.

Each stands in its page between `<!-- results: NAME -->` and `<!-- end -->`.
"""

import re
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path

import click

from repacker.cli.common import PATH, run_command
from repacker.support.notices import Notices, print_notice
from scripts.results import findings, tables
from scripts.results.collecting import collect
from scripts.results.figures import SavedResults
from scripts.results.plot import designs_plot

PAGES = ("README.md", "docs/results.md")
SAVED = "docs/results-data"
_MARKED = re.compile(r"^<!-- results: (.+) -->\n(?s:.*?)^<!-- end -->$", re.MULTILINE)
_LINE_WIDTH = 120

BLOCKS: Mapping[str, Callable[[SavedResults], str]] = {
    "headline findings": findings.headlines,
    "findings": findings.all_findings,
    "designs": tables.designs,
    "exponents": tables.exponents,
    "reserves": tables.reserves,
    "choices": tables.choices,
    "second auction": tables.second_auction,
    "clock against VCG": tables.clock_against_vcg,
    "real auction": tables.real_costs,
    "withholding": tables.withholding,
}


def with_current_results(page: str, saved: SavedResults) -> str:
    """The text of a page, with each marked block written again."""

    def current(marked: re.Match[str]) -> str:
        lines = map(_wrapped, BLOCKS[marked[1]](saved).splitlines())
        return "\n".join([f"<!-- results: {marked[1]} -->", *lines, "", "<!-- end -->"])

    return _MARKED.sub(current, page)


def _wrapped(line: str) -> str:
    if line.startswith("|"):
        return line
    indent = "  " if line.startswith("- ") else ""
    return textwrap.fill(line, _LINE_WIDTH, subsequent_indent=indent, break_on_hyphens=False)


@click.command("results")
@click.option("--runs", type=PATH, default="runs", show_default=True, help="Holds the folders.")
@click.option("--project", type=PATH, default=".", help="The folder with the README and docs.")
def results(runs: Path, project: Path) -> None:
    """Make the results page from the study folders. One that is missing keeps its saved figures."""
    collect(runs, project / "docs", project / SAVED, Notices(listener=print_notice))
    saved = SavedResults(project / SAVED)
    for name in PAGES:
        page = project / name
        text = with_current_results(page.read_text(encoding="utf-8"), saved)
        page.write_text(text, encoding="utf-8", newline="\n")
    designs_plot(saved).savefig(project / "docs" / "designs.png")
    print(f"The results are in {project / PAGES[-1]}")


if __name__ == "__main__":
    run_command(results)
