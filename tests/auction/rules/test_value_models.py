from auction.auditing.replay.value_draws import UHF_VALUES
from auction.rules.value_models import VALUE_MODELS


def test_the_replay_has_each_model():
    assert UHF_VALUES.keys() == VALUE_MODELS.keys()
