from pathlib import Path

import pytest

import auction
from repacker import InputError
from tests.auction.market.cash_flows import FLAGS, FLOWS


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
    assert refusal == "error: --value-model cash-flow and --cash-flows FILE need each other\n"
