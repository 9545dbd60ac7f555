"""The cash-flow value model and its file, against the formula in the manual.

A UHF value is the larger of `cash flow * multiple`, in millions of dollars, and
`6 MHz * population * stick`. The cash flow, the multiple and `ln stick` are normal about the file's
means, with the standard deviations of Doraszelski et al.
"""

import math
import statistics
from pathlib import Path

import pytest
from scipy.special import ndtri

import auction
from auction.market.build import build_market
from auction.rules.draws import uniform
from auction.settings.setting_checks import checked_settings
from repacker import InputError
from tests.support import co_channel, market, records

HEADER = "FacID,MeanCF,MeanCFMultiples,MeanLogStick\n"
FLOWS = HEADER + "1,20,10,-1\n2,0.5,6,2.5\n3,-8,9,0.25\n"
POPULATIONS = {1: 100_000, 2: 4_000_000, 3: 250_000}
FLAGS = ("--value-model", "cash-flow", "--cash-flows", "flows.csv")


def by_the_manual(seed, station, mean_flow, mean_multiple, mean_log_stick):
    """The cash-flow value and the stick value. Only the seeded uniform draws are the product's."""
    flow = mean_flow + 1.02946 * ndtri(uniform(seed, station, "cash flow"))
    multiple = mean_multiple + 0.97638 * ndtri(uniform(seed, station, "multiple"))
    log_stick = mean_log_stick + 0.44405 * ndtri(uniform(seed, station, "stick"))
    return flow * multiple * 1_000_000, 6 * POPULATIONS[station] * math.exp(log_stick)


@pytest.fixture
def dataset(tmp_path):
    small = co_channel({station: [14, 15] for station in POPULATIONS})
    volumes = dict.fromkeys(POPULATIONS, 1_000_000)
    return market(tmp_path, small, {}, volumes=volumes, population=POPULATIONS)["data"]


@pytest.fixture
def run_with(cli, dataset):
    """Runs the command on a file of cash flows with the given text."""
    dataset.save("data")

    def run(text, *more):
        Path("flows.csv").write_text(text)
        return cli("auction", "run", "data", *FLAGS, "--out", "run", "--overwrite", "--json", *more)

    return run


def saved_values():
    return {int(row["facility_id"]): int(row["value"]) for row in records("run/stations.csv")}


def drawn_values(dataset, cash_flows):
    settings = checked_settings({"value_model": "cash-flow", "cash_flows": cash_flows})
    return [licence.value for licence in build_market(dataset, settings).licences.values()]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_value_is_the_larger_of_the_cash_flow_value_and_the_stick_value(run_with, seed):
    said = run_with(FLOWS, "--seed", seed)
    assert (said.code, said.json["notices"]) == (0, [])
    profitable, small_stick = by_the_manual(seed, 1, 20, 10, -1)
    marginal, large_stick = by_the_manual(seed, 2, 0.5, 6, 2.5)
    loss_making, stick = by_the_manual(seed, 3, -8, 9, 0.25)
    assert profitable > small_stick
    assert marginal < large_stick
    assert loss_making < 0
    assert saved_values() == {1: round(profitable), 2: round(large_stick), 3: round(stick)}


def test_the_draws_have_the_manuals_means_and_spreads(tmp_path):
    """This uses none of the product's draws. In each case one of the three sets the spread."""
    stations = range(1, 1001)
    small = co_channel({station: [14] for station in stations}, links=[])
    thousand = market(tmp_path, small, {})["data"]  # each with a population of 1,000

    def mean_and_spread(means, draw_behind):
        values = drawn_values(thousand, dict.fromkeys(stations, means))
        draws = [draw_behind(value) for value in values]
        return statistics.fmean(draws), statistics.stdev(draws)

    flow = mean_and_spread((10, 4000, -30), lambda value: value / 4000e6)
    assert flow == pytest.approx((10, 1.02946), abs=0.1)
    multiple = mean_and_spread((4000, 7, -30), lambda value: value / 4000e6)
    assert multiple == pytest.approx((7, 0.97638), abs=0.1)
    log_stick = mean_and_spread((-100, 100, 3), lambda value: math.log(value / 6000))
    assert log_stick == pytest.approx((3, 0.44405), abs=0.05)


def test_columns_and_rows_may_come_in_any_order_or_from_memory(run_with, dataset):
    expected = [
        round(max(by_the_manual(1, 1, 20, 10, -1))),
        round(max(by_the_manual(1, 2, 0.5, 6, 2.5))),
        round(max(by_the_manual(1, 3, -8, 9, 0.25))),
    ]
    header = "mean log stick;facility_id;MEANCFMULTIPLES;MeanCF\n"
    assert run_with(header + "0,25;3;9;-8\n-1;1;10;20\n2,5;2;6;0,5\n").code == 0
    assert list(saved_values().values()) == expected
    in_memory = {1: (20, 10, -1), 2: (0.5, 6, 2.5), 3: (-8, 9, 0.25)}
    assert drawn_values(dataset, in_memory) == expected


def test_a_huge_mean_gives_the_largest_value_and_no_overflow(dataset):
    huge = {1: (10**12, 10**12, 0), 2: (0, 0, 10**6), 3: (0, 0, 800)}
    assert drawn_values(dataset, huge) == [10**13] * 3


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
def test_what_may_be_a_mistake_gets_a_notice(run_with, text, notice):
    assert run_with(text).json["notices"] == [notice]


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
def test_a_bad_file_is_refused(run_with, text, cause):
    assert cause in run_with(text).refusal
    assert not Path("run").exists()


@pytest.mark.parametrize("flags", [FLAGS[:2], FLAGS[2:], ("--value-model", "bid-data", *FLAGS[2:])])
def test_the_model_and_the_file_need_each_other(cli, flags):
    Path("flows.csv").write_text(FLOWS)
    refusal = cli("auction", "run", *flags).refusal
    assert refusal == "error: --value-model cash-flow and --cash-flows FILE need each other\n"


def test_the_stick_value_needs_a_population(tmp_path):
    small = co_channel({station: [14, 15] for station in POPULATIONS})
    dataset = market(tmp_path, small, {}, population={2: None})["data"]
    (tmp_path / "flows.csv").write_text(FLOWS)
    with pytest.raises(InputError, match=r"a value model needs a population for 1 station \(2\)"):
        auction.run(dataset, value_model="cash-flow", cash_flows=tmp_path / "flows.csv")
