import pytest

import auction
import repacker
from auction.auditing.replay.scores import SCORING_RULES
from auction.auditing.replay.who_bids import VOLUME_FACTORS
from auction.rules.named_scoring import SCORINGS, NamedScoring
from auction.settings.declared import DECLARED


def test_the_replay_has_each_rule():
    assert SCORING_RULES.keys() == SCORINGS.keys()
    assert VOLUME_FACTORS.keys() == {name for name in SCORINGS if SCORINGS[name].sets_volumes}


def test_a_name_runs_the_function_that_the_table_gives_it(monkeypatch):
    def by_id(market):
        return auction.Weighted({station: 1000 * station for station in market.volumes})

    monkeypatch.setitem(SCORINGS, "uniform", NamedScoring(by_id, ""))
    run = auction.run(repacker.generate(12), max_channel=16, scoring="uniform")
    bidders = run.stations.dropna(subset="value")
    assert list(bidders.volume) == list(1000 * bidders.facility_id)


@pytest.mark.slow
@pytest.mark.parametrize("clock", DECLARED["clock"].kind.choices)
@pytest.mark.parametrize("scoring", DECLARED["scoring"].kind.choices)
def test_every_scoring_rule_pays_between_value_and_opening_price(town, scoring, clock):
    run = auction.run(town, max_channel=18, scoring=scoring, clock=clock)
    winners = run.stations.query("outcome == 'winner'")
    assert winners.payment.between(winners.value, 900 * winners.volume).all()
    assert (winners.payment < 900 * winners.volume).any()
    assert (run.cost == auction.run(town, max_channel=18, clock=clock).cost) == (scoring == "fcc")
