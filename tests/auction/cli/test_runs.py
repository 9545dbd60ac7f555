import pytest

import auction
from tests.support import ROOT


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
