import re

import pytest

import auction
from tests.support import ROOT


@pytest.mark.slow
def test_the_withholding_page_names_subsets_by_call_sign(tmp_path):
    line = ROOT / "data" / "three-stations"
    auction.withhold(line, tmp_path, owners={1: "Acme", 2: "Acme"}, workers=1)
    page = auction.write_report(tmp_path).read_text()
    assert "withhold WEST MIDDLE" in page
    assert not re.search(r">withhold \d", page)
