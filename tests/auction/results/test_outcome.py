import auction
from tests.auction.markets import NASTY
from tests.support import records


def test_call_signs_stay_text_in_csv(nasty_run):
    assert records(nasty_run / "stations.csv")[0]["call_sign"] == "'" + NASTY
    assert auction.load_run(nasty_run).stations.call_sign[0] == NASTY
