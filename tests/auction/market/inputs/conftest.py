import pytest

from tests.auction.market.real_bids import BIDS, FILES


@pytest.fixture
def results_folder(tmp_path):
    commitments = FILES["initial_commitments"] + "9,Preferred,,\n"
    for name, text in (FILES | {"bids-stage1": BIDS, "initial_commitments": commitments}).items():
        (tmp_path / f"reverse-{name}.csv").write_text(text)
    return tmp_path
