import json
import subprocess

import pytest

from tests.scripts.results.pages import block_from
from tests.support import ROOT, command, records


@pytest.mark.slow
def test_the_papers_experiment_on_its_three_stations(tmp_path):
    data = ROOT / "data" / "three-stations"
    flags = ("--values", data / "values.csv", "--profiles", 2, "--out", tmp_path / "paper")
    printed = subprocess.check_output(command("scripts.paper", data, *flags), cwd=ROOT, text=True)
    assert printed.count("| 2 | 1.000 | ") == 3
    assert (tmp_path / "paper" / "ratios.png").stat().st_size > 10_000
    assert json.loads((tmp_path / "paper" / "study" / "study.json").read_text())["seeds"] == [1, 2]
    costs = [int(row["cost"]) for row in records(tmp_path / "paper" / "study" / "results.csv")]
    assert costs[:2] == [1_100_000] * 2
    assert "| The clock against VCG | 1.00 | " in block_from(tmp_path, "clock against VCG")
