import shutil

import pytest

import auction
from auction.auditing import entry
from auction.report import content
from auction.story import explaining
from repacker import InputError
from tests.auction.results import damage
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(damage.FORMATS / "4" / "run", tmp_path / "run")


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("stations.csv", ",winner,", ",loser,", r"stations.csv:2: .*'loser' - at outcome"),
        ("stations.csv", ",900000,", ",,", r"stations.csv:2: .*got null - at payment"),
        ("stations.csv", ",900000,", ",-1,", r"stations.csv:2: .*>= 0 - at payment"),
        ("stations.csv", ",900000,", ",x,", r"stations.csv:2: .*payment is not a number"),
        ("stations.csv", ",Line,", ",Other,", r"stations.csv:2: .*areas.csv lacks the area"),
        ("stages.csv", "\n2,", "\n3,", r"stages.csv:3: .*out of order"),
        ("paths.csv", "\n3,", "\n4,", r"station 4 has no row, but is in paths.csv:3"),
        ("summary.json", '"cost"', '"price"', r"summary.json: .*missing required field cost"),
        ("summary.json", '"vhf": false', '"vhf": 0', r"summary.json: .*got int - at vhf"),
        ("summary.json", '"fcc"', '"new"', r"summary.json: .*'new' - at scoring"),
        ("evidence.json", '"station":1', '"station":"1"', r"at proofs\[0\].station"),
        ("timing.json", '"seconds"', '"paths":7,"seconds":"x","other"', r"timing.json: .*seconds"),
    ],
)
def test_damage_is_named_by_its_file_and_place(folder, file, old, new, said):
    (folder / file).write_text((folder / file).read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=said):
        auction.load_run(folder)


@pytest.mark.parametrize(
    ("module", "function", "read"),
    [
        (content, "map_data", auction.write_report),
        (entry, "check_run", lambda folder: auction.audit(LINE, folder)),
        (explaining, "_full_story", lambda folder: auction.explain(LINE, folder, 1)),
    ],
)
def test_a_bug_of_ours_is_not_blamed_on_the_folder(folder, monkeypatch, module, function, read):
    monkeypatch.setattr(module, function, lambda *_: {}["ours"])
    with pytest.raises(KeyError, match="ours"):
        read(folder)


@pytest.mark.slow
def test_no_random_damage_causes_a_crash(tmp_path):
    counts, crashes = damage.trials(range(24), tmp_path)
    assert crashes == []
    assert min(counts["read"], counts["refused"]) > 100
