import pytest

import auction
from auction.results.clearance import Clearance, Likeness
from tests.support import co_channel, market

BOUGHT = Clearance(False, 29, frozenset({1, 2}), "m")
CANCELED = Clearance(True, 29, frozenset(), "m")


@pytest.mark.parametrize(
    ("runs", "baseline_runs", "is_comparable", "mark"),
    [
        ([BOUGHT], [BOUGHT], True, ""),
        ([BOUGHT._replace(impairing=frozenset({1}))], [BOUGHT], True, ""),
        ([BOUGHT._replace(impairing=frozenset({3}))], [BOUGHT], False, "other impairing"),
        ([BOUGHT._replace(max_channel=28)], [BOUGHT], False, "other channel"),
        ([BOUGHT._replace(market="n")], [BOUGHT], False, "other market"),
        ([BOUGHT, CANCELED], [BOUGHT, CANCELED], True, "canceled"),
        ([BOUGHT, CANCELED], [CANCELED, BOUGHT], False, "canceled, baseline canceled"),
        ([CANCELED], [CANCELED], False, "canceled"),
        ([BOUGHT], [CANCELED], False, "baseline canceled"),
    ],
)
def test_what_counts_as_the_same_purchase(runs, baseline_runs, is_comparable, mark):
    likeness = Likeness(runs, baseline_runs)
    assert (likeness.is_comparable, likeness.mark) == (is_comparable, mark)
    assert bool(likeness.caveat("it")) == (runs != [BOUGHT] or baseline_runs != [BOUGHT])


@pytest.mark.slow
def test_as_many_impairing_stations_may_be_other_ones(tmp_path):
    """Two of three stations stay out, and one of those has no channel."""
    given = market(tmp_path, co_channel({s: [14] for s in (1, 2, 3, 4)}), {})
    values = [{1: 10**7, 2: 10**7, 3: 5, 4: 5}, {1: 5, 2: 5, 3: 10**7, 4: 10**7}]
    treatments = {"a": {"values": values[0]}, "b": {"values": values[1]}}
    design = {"data": given["data"], "seeds": [1], "treatments": treatments}
    study = auction.batch(design, tmp_path / "out", workers=1)
    assert [row["impairing"] for row in study.rows] == [1, 1]
    assert not study.differences[0]["comparable"]
