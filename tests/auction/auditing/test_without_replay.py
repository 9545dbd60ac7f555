import pytest

import auction
from tests.auction.auditing.forger import Forger


@pytest.mark.parametrize("clock", ["rounds", "continuous"])
def test_a_users_own_scoring_rule_is_followed_but_nothing_is_proved(clock, town):
    run = auction.run(town, max_channel=18, clock=clock, scoring=auction.Weighted())
    found = auction.audit(town, run)
    assert (found.faults, found.proved, found.unchecked) == ((), 0, run.cost)
    assert found.left == ("the auction was not replayed, as its scoring rule is the user's own",)
    for forgery, cause in ("shrink_core", "does not show"), ("raise_payment", "has payment"):
        forger = Forger(run)
        getattr(forger, forgery)()
        assert cause in auction.audit(town, forger.run).faults[0]
