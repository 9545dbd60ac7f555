import shutil

import pytest

import auction
import repacker
from repacker.support.notices import Notices
from scripts.results.__main__ import SAVED
from scripts.results.collecting import collect
from scripts.results.figures import SavedResults
from tests.support import ROOT


@pytest.fixture
def study(tmp_path, town):
    settings = {"data": town, "max_channel": 18, "effort": "draft", "impairment_cost": [25, 100]}
    treatments = {"vhf": {}, "uhf-only": {"reserve_price": 10}}
    file = settings | {"seeds": [1, 2, 3], "treatments": treatments}
    return auction.batch(file, tmp_path / "runs" / "study-vhf", workers=1)


def collected(folder):
    collect(folder / "runs", folder, folder / "saved", Notices())
    return SavedResults(folder / "saved")


@pytest.mark.slow
def test_the_saved_figures_give_the_studys_own_ratios_and_outlast_its_folder(study, tmp_path):
    collected(tmp_path)
    shutil.rmtree(tmp_path / "runs")
    saved = collected(tmp_path)
    pair = saved.pair("vhf", "uhf-only")
    columns = ["ratio_of_means", "ratio_of_means_low", "ratio_of_means_high"]
    cost, _, _, _, full_cost = study.comparison[columns].to_numpy()
    assert pair.cost[:3] == pytest.approx(cost, abs=1e-4)
    assert pair.full_cost(100)[:3] == pytest.approx(full_cost, abs=1e-4)
    assert pair.cost.mean < pair.full_cost(100).mean
    assert saved.about["vhf"]["synthetic"]


@pytest.mark.slow
def test_an_unfinished_study_is_refused_and_nothing_is_saved(study, tmp_path):
    folder = tmp_path / "runs" / "study-vhf"
    shutil.rmtree(folder / study.rows[-1]["folder"])
    auction.load_study(folder).write_tables(folder)
    with pytest.raises(repacker.InputError, match="study-vhf: is not finished"):
        collected(tmp_path)
    assert not (tmp_path / "saved").exists()


@pytest.mark.slow
def test_a_study_of_another_market_does_not_join_the_saved_ones(study, tmp_path, town):
    saved = shutil.copytree(ROOT / SAVED, tmp_path / "saved")
    before = {file: file.read_bytes() for file in saved.iterdir()}
    with pytest.raises(repacker.InputError, match=f"and vhf ran on {town.name} with version"):
        collected(tmp_path)
    assert {file: file.read_bytes() for file in saved.iterdir()} == before
