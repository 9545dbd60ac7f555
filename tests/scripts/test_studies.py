import pytest

from auction.study.reading.study_file import read_study
from tests.support import ROOT


@pytest.mark.parametrize("file", sorted(ROOT.glob("scripts/studies/*.toml")), ids=lambda f: f.stem)
def test_a_study_file_compares_different_designs(file):
    settings = [repr(treatment.settings) for treatment in read_study(file).treatments]
    assert len(set(settings)) == len(settings) > 1
