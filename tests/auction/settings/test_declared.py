import json

import auction
from tests.auction.levers import LEVER_DEFAULTS


def test_the_defaults_change_nothing(town):
    plain = auction.run(town, max_channel=17)
    spelt_out = auction.run(town, max_channel=17, **LEVER_DEFAULTS)
    assert json.dumps(plain.summary) == json.dumps(spelt_out.summary)
    assert plain.rows == spelt_out.rows
