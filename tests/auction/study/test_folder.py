import auction
from tests.support import ROOT

FIRST = ROOT / "tests" / "auction" / "formats" / "1"


def test_a_sweep_and_a_search_for_withholding_open_whole():
    folder = FIRST.with_name("3")
    sweep = auction.load_study(folder / "sweep")
    assert list(sweep.results.value_scale) == [1, 0.5, 1, 0.5]
    assert (sweep.choice["design"], sweep.choice["ratio"]) == ("value_scale=0.5", 0.5)
    assert list(auction.load_study(folder / "withholding").withholding.gain) == [-200_000]
