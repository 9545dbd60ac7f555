import subprocess

import pytest

from auction.study.reading.study_file import read_study
from tests.auction.study.studies import write_study
from tests.support import ROOT, needs_a_unix_shell


@pytest.mark.parametrize(
    ("treatments", "message"),
    [
        ('[treatments.a]\n[treatments.b]\nchekcer = "sat"', ":6: unknown key 'chekcer'; did you"),
        ('[treatments.a]\nchecker = "gredy"', ":5: treatment 'a': checker must be"),
        ("[treatments.a]\nvhf = 1", ":5: treatment 'a': vhf must be true or false"),
        ("[treatments.a]\nseed = 1", ":5: seeds are shared"),
        ('[treatments.a]\n[treatments.b]\nvalues = "no.csv"', "no.csv: cannot be read"),
        ("[treatments.a\n", ":4: is not valid TOML"),
        ("", "needs at least one"),
    ],
)
def test_the_whole_file_is_checked_first(cli, town, tmp_path, treatments, message):
    study = write_study(tmp_path, town, treatments=treatments)
    assert message in cli("auction", "batch", study, "--out", "out").refusal
    assert not (tmp_path / "out").exists()


@needs_a_unix_shell
@pytest.mark.parametrize("file", sorted(ROOT.glob("scripts/studies/*.toml")), ids=lambda f: f.stem)
def test_the_shipped_studies_are_valid_and_have_a_make_target(file):
    assert len(read_study(file).treatments) > 1
    plan = subprocess.check_output(["make", "-n", f"study-{file.stem}"], cwd=ROOT, text=True)
    assert file.name in plan


def test_seeds_may_be_a_range_with_both_ends():
    choose = {"least": "cost", "fresh_seeds": {"first": 9, "last": 9}}
    study = {"seeds": {"first": 3, "last": 5}, "vary": {"vhf": [True]}, "choose": choose}
    design = read_study(study)
    assert (design.seeds, design.choose.fresh_seeds) == ([3, 4, 5], [9])


@pytest.mark.parametrize(
    ("seeds", "message"),
    [
        ("{ first = 5, last = 3 }", "goes from low to high"),
        ("{ last = 3 }", "goes from low to high"),
        ("{ first = 1, last = 3, step = 2 }", "goes from low to high"),
        ("{ first = -1, last = 2.5 }", "goes from low to high"),
        ("{ first = 1, last = 1_000_000_000 }", "over the limit"),
    ],
)
def test_a_bad_range_of_seeds_is_refused(cli, tmp_path, seeds, message):
    (tmp_path / "study.toml").write_text(f"\nseeds = {seeds}\n[treatments.a]\n")
    refusal = cli("auction", "batch", tmp_path / "study.toml", "--dry-run").refusal
    assert "study.toml:2: " in refusal
    assert message in refusal
