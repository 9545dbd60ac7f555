import auction
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


def test_a_budget_lowers_prices_or_cancels():
    given = {"values": LINE / "values.csv", "clock": "continuous"}
    assert auction.run(LINE, budget="1e6", **given).cost == 800_000
    assert auction.run(LINE, budget=700_000, **given).payments == {1: 350_000, 3: 350_000}
    cancelled = auction.run(LINE, budget=500_000, **given)
    assert (cancelled.summary["cancelled"], cancelled.cost) == (True, 0)
