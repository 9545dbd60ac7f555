import shutil

import pandas as pd
import pytest

from scripts.results.__main__ import SAVED
from scripts.results.figures import SavedResults
from scripts.results.findings import all_findings
from tests.support import ROOT


@pytest.mark.parametrize(
    ("factor", "fresh_factor", "words"),
    [
        (1.25, 1.25, "adds 25% to the cost."),
        (0.5, 0.5, "takes 50% off the cost."),
        (1.25, 0.5, "adds 25% to the cost, which the fresh seeds do not confirm."),
        (1, 1.25, "makes no measurable difference to the cost."),
    ],
)
def test_the_words_follow_the_figures(tmp_path, factor, fresh_factor, words):
    folder = shutil.copytree(ROOT / SAVED, tmp_path / "saved")
    baseline = pd.read_csv(folder / "vhf.csv").query("treatment == 'vhf'")
    cost = baseline.cost * baseline.fresh.map({False: factor, True: fresh_factor})
    design = baseline.assign(treatment="uhf-only", cost=cost)
    pd.concat([baseline, design]).to_csv(folder / "vhf.csv", index=False)
    assert f"Leaving out the VHF options {words}" in all_findings(SavedResults(folder))


def test_a_difference_without_fresh_runs_is_still_a_difference(tmp_path):
    folder = shutil.copytree(ROOT / SAVED, tmp_path / "saved")
    baseline = pd.read_csv(folder / "vhf.csv").query("treatment == 'vhf' and not fresh")
    design = baseline.assign(treatment="uhf-only", cost=baseline.cost * 1.25)
    pd.concat([baseline, design]).to_csv(folder / "vhf.csv", index=False)
    words = "VHF options adds 25% to the cost, untested on fresh seeds."
    assert words in all_findings(SavedResults(folder))
