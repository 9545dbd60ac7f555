import pytest

import auction
from tests.support import ROOT, contents

LINE = ROOT / "data" / "three-stations"


def test_compare_prints_ratios_or_intervals(cli, town, tmp_path):
    line = ROOT / "data" / "three-stations"
    found = cli(
        "auction", "compare", line, "--values", line / "values.csv", "--clock", "continuous"
    )
    assert "Value-loss ratio  1.000\nCost ratio        0.727\n" in found.out
    assert auction.load_run(tmp_path / "runs/compare-1/vcg").cost == 1_100_000
    flags = ("--max-channel", 18, "--time-limit", 0.001, "--json")
    ratio = cli("auction", "compare", town, *flags, "--out", "cut").json["cost_ratio"]
    clock_cost = auction.load_run(tmp_path / "cut/clock").cost
    least, most = auction.load_run(tmp_path / "cut/vcg").summary["cost_bounds"]
    assert least < most
    assert ratio == pytest.approx(
        [clock_cost / most, clock_cost / least] if least else [clock_cost / most, None]
    )


@pytest.mark.slow
def test_compare_gives_both_auctions_the_market_and_the_clock_its_steps(cli):
    flags = ("--values", LINE / "values.csv", "--opening-price", 500, "--decrement", 2)
    assert cli("auction", "compare", LINE, *flags, "--out", "both").code == 0
    clock, vcg = (auction.load_run(f"both/{name}").summary["settings"] for name in ("clock", "vcg"))
    assert (clock["opening_price"], vcg["opening_price"], clock["decrement"]) == (500, 500, 2)


def test_with_no_data_the_market_is_synthetic_and_contested(cli, tmp_path):
    said = cli("auction", "run", "--effort", "quick", "--progress")
    assert "SYNTHETIC" in said.out
    assert "station" in said.err
    assert auction.load_run(tmp_path / "runs/run-1").summary["winners"] > 5


def test_a_run_folder_reads_back_and_is_never_replaced_unasked(cli, town, tmp_path):
    words = ("auction", "run", town, "--max-channel", 18, "--out", "run")
    summary = cli(*words, "--json").json
    again, direct = auction.load_run(tmp_path / "run"), auction.run(town, max_channel=18)
    assert again.summary == summary == direct.summary
    for table in ("stations", "rounds", "checks", "stages", "paths"):
        assert getattr(again, table).equals(getattr(direct, table))
    assert again.rounds.cost.iloc[-1] == again.cost > 0
    before = contents(tmp_path / "run")
    assert "--overwrite" in cli(*words, "--seed", 2).refusal
    assert contents(tmp_path / "run") == before
    assert cli(*words, "--seed", 2, "--overwrite").code == 0
    assert contents(tmp_path / "run") != before
