"""The overhead of a study, and the manual's five questions on real data."""

import json
import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

from auction.workers.task import cores
from scripts.benchmark.auctions import REALISTIC
from scripts.benchmark.harness import Bench, labelled
from scripts.markdown import table

_QUESTIONS = Path(__file__).parents[2] / "docs" / "questions.md"
_STUDY_FILE = re.compile(r"<!-- file: (\S+) -->\n```toml\n(.*?)```", re.DOTALL)
_COMMAND = re.compile(r"^auction (?:batch|withhold) .*", re.MULTILINE)


def sweep(bench: Bench) -> None:
    exponents = [0.25, 0.5] if bench.quick else [0, 0.25, 0.5, 0.75, 1]
    lines = ["[vary]", f"interference_exponent = {exponents}", f"population_exponent = {exponents}"]
    title = f"A sweep of {len(exponents) ** 2} designs"
    _time_study(bench, title, bench.market("ny-2015"), 10, lines)


def national_study(bench: Bench) -> None:
    lines = [f"{name} = {json.dumps(value)}" for name, value in REALISTIC.items()]
    lines += ["[treatments.draft]", 'effort = "draft"']
    _time_study(bench, "A study at the draft effort", bench.largest_market, 100, lines)


def _time_study(bench: Bench, title: str, data: Path, most_seeds: int, lines: list[str]) -> None:
    """Time a whole study, start-up included, against what its auctions say that they took."""
    seeds = list(bench.first_seeds(most_seeds))
    study = bench.new_folder() / "study.toml"
    study.write_text("\n".join([f"data = {json.dumps(str(data))}", f"seeds = {seeds}", *lines]))
    folder = study.with_suffix("")
    whole = bench.measure(["auction", "batch", study, "--out", folder, "--json"])
    own = [json.loads(file.read_text())["seconds"] for file in folder.glob("runs/*/*/timing.json")]
    ratio = whole.seconds / (sum(own) / cores())
    figures = [f"{sum(own):.0f}", f"{whole.seconds:.0f}", f"{ratio:.3f}", f"{whole.megabytes:.0f}"]
    table(
        f"{title}, with {len(seeds)} seeds on {labelled(data)}",
        ("Runs", "Workers", "Their own seconds", "The study's seconds", "Ratio", "Peak MB"),
        [[len(own), cores(), *figures]],
    )


def questions(bench: Bench) -> None:
    """Run the manual's questions as they are printed, with New York for the made-up inputs."""
    if bench.quick:  # the tests run them on a small market
        return
    page = _QUESTIONS.read_text(encoding="utf-8")
    folder = bench.new_folder()
    records = bench.market("records")
    shutil.copytree(bench.market("ny-2015"), folder / "market")
    shutil.copy(records / "post_auction_parameters.csv", folder / "today")
    shutil.copy(records / "reverse-stations.csv", folder / "owners.csv")
    for name, text in _STUDY_FILE.findall(page):
        (folder / name).write_text(text, encoding="utf-8")

    rows = []
    for command in _COMMAND.findall(page):
        words = shlex.split(command)
        with chdir(folder):
            measured = bench.measure([*words, "--json"])
        rows.append([words[-1], measured.result["runs"], f"{measured.seconds:.0f}"])
    table("The manual's questions on ny-2015", ("Question", "Runs", "Seconds"), rows)
