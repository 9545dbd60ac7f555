import pytest

from tests.auction.market.real_bids import FILES
from tests.support import co_channel, market


@pytest.fixture
def real_bidders(tmp_path):
    (tmp_path / "bids").mkdir()
    for name, text in FILES.items():
        (tmp_path / "bids" / f"reverse-{name}.csv").write_text(text)
    small = co_channel({s: [5, 8, 14, 15] for s in (1, 2, 3, 4)})
    return {"data": market(tmp_path, small, {})["data"], "bids": tmp_path / "bids"}
