from pathlib import Path

import pytest

import auction
from repacker import InputError
from tests.auction.market.cash_flows import FLAGS, FLOWS
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


@pytest.mark.parametrize(
    "settings",
    [
        {"bid_processing": "first-to-finish", "vhf": True},
        {"on_timeout": "retry", "clock": "continuous"},
        {"raise_clock": True, "scoring": "virtual-cost"},
        {"bids": "folder", "values": "file"},
    ],
)
def test_contradictions_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings)).replace("_", "-")):
        auction.run(**settings)


@pytest.mark.parametrize("flags", [FLAGS[:2], FLAGS[2:], ("--value-model", "bid-data", *FLAGS[2:])])
def test_the_model_and_the_file_need_each_other(cli, flags):
    Path("flows.csv").write_text(FLOWS)
    refusal = cli("auction", "run", *flags).refusal
    assert refusal == "error: --value-model cash-flow and --cash-flows FILE must be used together\n"


def test_a_rule_with_its_own_schedule_takes_no_decrement():
    class Steep(auction.Weighted):
        def schedule(self):
            return [900, 0]

    with pytest.raises(InputError, match="its own schedule"):
        auction.run(LINE, scoring=Steep(), decrement=2)


def test_a_mistyped_setting_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'max_channel'"):
        auction.run(max_chanel=29)
