from pathlib import Path

import pytest

import auction
from tests.auction.market.cash_flows import FLOWS, HEADER, by_the_manual, drawn_values, saved_values


def test_columns_and_rows_may_come_in_any_order_or_from_memory(run_with_flows, cash_flow_data):
    expected = [
        round(max(by_the_manual(1, 1, 20, 10, -1))),
        round(max(by_the_manual(1, 2, 0.5, 6, 2.5))),
        round(max(by_the_manual(1, 3, -8, 9, 0.25))),
    ]
    header = "mean log stick;facility_id;MEANCFMULTIPLES;MeanCF\n"
    assert run_with_flows(header + "0,25;3;9;-8\n-1;1;10;20\n2,5;2;6;0,5\n").code == 0
    assert list(saved_values().values()) == expected
    in_memory = {1: (20, 10, -1), 2: (0.5, 6, 2.5), 3: (-8, 9, 0.25)}
    assert drawn_values(cash_flow_data, in_memory) == expected


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (FLOWS + "99,1,1,1\n", "flows.csv: ignored 1 station (99) not in the data"),
        (
            FLOWS.replace("1,20,", "1,5001,"),
            "warning: flows.csv: MeanCF is read as millions of dollars, and is over 5,000 for "
            "1 station (1); is it in dollars?",
        ),
    ],
)
def test_what_may_be_a_mistake_gets_a_notice(run_with_flows, text, notice):
    assert run_with_flows(text).json["notices"] == [notice]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER, "flows.csv:1: has a header but no rows"),
        (
            FLOWS.replace("MeanLogStick", "Stick"),
            "flows.csv:1: needs a header row with MeanLogStick",
        ),
        (FLOWS.replace("2,0.5,6,2.5\n", ""), "flows.csv: has no row for 1 station (2)"),
        (FLOWS + "1,20,10,-1\n", "flows.csv:5: station 1 is already on line 2"),
        (FLOWS.replace("0.5,6", "lots,6"), "flows.csv:3: MeanCF 'lots' is not a finite number"),
        (FLOWS.replace("0.5,6", "0.5,"), "flows.csv:3: MeanCFMultiples is missing"),
        (FLOWS.replace("0.25", "nan"), "flows.csv:4: MeanLogStick 'nan' is not a finite number"),
        (FLOWS.replace("0.25", "inf"), "flows.csv:4: MeanLogStick 'inf' is not a finite number"),
        (FLOWS.replace("1,20,", "1,1e999,"), "flows.csv:2: MeanCF '1e999' is over the limit"),
        (FLOWS.replace("1,20,", "1,2,000,"), "flows.csv:2: has 5 cells under 4 headings"),
    ],
)
def test_a_bad_file_is_refused(run_with_flows, text, cause):
    assert cause in run_with_flows(text).refusal
    assert not Path("run").exists()


@pytest.mark.parametrize("play", [auction.run, auction.vcg])
def test_cash_flows_are_in_millions(three_bidders, play):
    def run(mean):
        flows = dict.fromkeys((1, 2, 3), (mean, 7, -20))
        return play(three_bidders["data"], value_model="cash-flow", cash_flows=flows)

    assert run(100).stations.value.between(4 * 10**8, 10**9).all()
    notices = " ".join(run(20_000).summary["notices"])
    assert "MeanCF is read as millions of dollars" in notices
    assert "the values exceed every opening price" in notices
