import pytest

import auction
import repacker
from auction.study.reading.study_file import read_study
from scripts.results.run_studies import STUDY_FILES, fresh_seeds, run_and_confirm


def design(treatments, stations=30):
    settings = {"max_channel": 18, "effort": "draft", "seeds": [1, 2, 3, 4]}
    market = repacker.generate(stations, 3)
    return read_study(settings | {"data": market, "treatments": treatments})


def timings(folder, treatment):
    """A run that was done again would have another time and date."""
    files = sorted(folder.glob(f"runs/{treatment}-*/seed-*/timing.json"))
    assert len(files) == 4
    return [file.read_text() for file in files]


@pytest.mark.slow
def test_a_design_is_run_once_whatever_each_study_calls_it(tmp_path):
    run_and_confirm(design({"first": {}}), tmp_path, "a", workers=1)
    run_and_confirm(design({"second": {}, "slow": {"decrement": 4}}), tmp_path, "b", workers=1)
    run_and_confirm(design({"first": {}}, stations=31), tmp_path, "c", workers=1)
    original = timings(tmp_path / "study-a", "first")
    assert timings(tmp_path / "study-b", "second") == original
    assert timings(tmp_path / "study-b", "slow") != original
    assert timings(tmp_path / "study-c", "first") != original


@pytest.mark.slow
def test_a_report_is_kept_until_its_study_changes(tmp_path, capsys):
    run_and_confirm(design({"first": {}}), tmp_path, "a", workers=1)
    report = tmp_path / "study-a" / "report.html"
    auction.write_report(report.parent)
    run_and_confirm(design({"first": {}}), tmp_path, "a", workers=1)
    assert report.exists()
    run_and_confirm(design({"first": {}, "same": {}}), tmp_path, "a", workers=1)
    assert not report.exists()
    assert f"removed {report}" in capsys.readouterr().err


@pytest.mark.slow
def test_only_a_study_that_shows_a_difference_is_confirmed(tmp_path):
    run_and_confirm(design({"a": {}, "b": {"minimise_moves": True}}), tmp_path, "same", workers=1)
    run_and_confirm(design({"a": {}, "b": {"value_scale": 0.01}}), tmp_path, "cheap", workers=1)
    (confirmation,) = tmp_path.glob("study-*-after-*")
    assert confirmation.name == "study-cheap-after-seed-4"
    fresh = auction.load_study(confirmation).results
    assert (set(fresh.seed), set(fresh.effort), len(fresh)) == (set(range(5, 15)), {"standard"}, 20)


@pytest.mark.parametrize("name", STUDY_FILES)
def test_each_study_has_a_hundred_seeds_and_the_fresh_ones_follow_them(name):
    study = read_study(STUDY_FILES[name])
    assert len(study.seeds) >= 100
    assert study.choose is None or study.choose.fresh_seeds == fresh_seeds(study.seeds)
