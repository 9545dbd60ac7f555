import auction
from auction.fcc import stage_runner
from repacker.packing.packing_problem import Packing
from tests.support import co_channel, market


def test_impairing_stations_that_are_not_the_fewest_are_caught(tmp_path, monkeypatch):
    """Station 1 keeps both 2 and 3 off the one channel."""
    small = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (1, 3)])
    inputs = market(tmp_path, small, dict.fromkeys((1, 2, 3), 10**9))
    values = {"values": inputs["values"]}
    assert auction.audit(inputs["data"], auction.run(**inputs), **values).left == ()
    for bound in (1, 0):
        worse = Packing({1: 14}, loss=1, bound=bound)
        monkeypatch.setattr(stage_runner, "pack_non_bidders", lambda *_, worse=worse, **__: worse)
        found = auction.audit(inputs["data"], auction.run(**inputs), **values)
        if worse.proved:
            assert "2 stations (2, 3) impairing, but a better choice exists" in found.faults[0]
        else:
            assert found.left == ("stage 1's impairing stations are only the best found",)
