import pytest

from auction.rules.base_clock import FCC_CLOCK
from repacker import Band
from tests.support import records


def test_the_clock_equals_the_52_stage_1_prices(shared):
    rows = records(shared / "fcc/records/reverse-auction_summary.csv")
    prices = [float(row["base_clock_price"]) for row in rows if row["stage"] == "1"]
    assert len(prices) == 52
    assert [float(q) for q in FCC_CLOCK.prices()[1:]] == pytest.approx(prices, abs=1e-9)


@pytest.mark.parametrize(
    ("column", "option", "count"),
    [
        ("Go Off-Air", Band.OFF_AIR, 1877),
        ("Move to Low VHF", Band.LOW_VHF, 1838),
        ("Move to High VHF", Band.HIGH_VHF, 1460),
    ],
)
def test_every_opening_offer(shared, column, option, count):
    rows = [r for r in records(shared / "fcc/records/open_prices.csv") if r[column].isdigit()]
    ours = [
        FCC_CLOCK.opening_offer(int(r["Scaled Volume4"]), option, Band.of(int(r["Channel"])))
        for r in rows
    ]
    assert ours == [int(row[column]) for row in rows]
    assert len(rows) == count
