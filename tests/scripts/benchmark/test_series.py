import sys

import pytest

import auction
from scripts.benchmark.harness import Bench, Measured
from scripts.benchmark.series import Series, Workload, compare, print_table
from tests.support import ROOT


def series(costs):
    return Series("", {seed: Measured(0, 0, 0, {"cost": cost}) for seed, cost in costs.items()})


def test_a_ratio_is_of_the_means_on_the_seeds_that_both_have():
    assert series({1: 10, 2: 50}).ratio("cost", series({1: 20, 2: 20, 3: 999})) == 1.5


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the benchmark needs Linux")
def test_a_baseline_is_timed_with_its_own_code(tmp_path, capsys):
    other = tmp_path / "other"
    other.mkdir()
    (other / "repacker.py").write_text("generate = load = lambda *_: None")
    summary = {"cost": 1, "value_loss": 1, "timeout_payments": 0, "checks": {"timeout": 0}}
    (other / "auction.py").write_text(
        f"class run:\n    summary = {summary}\n    def __init__(self, *_, **__): pass"
    )
    bench = Bench(tmp_path, tmp_path, True, 1, 1, 1, other, False)
    line = ROOT / "data" / "three-stations"
    found = compare(bench, Workload(line, {"max_channel": 14}), {"standard": 1})
    cost = auction.run(line, max_channel=14, seed=11).cost
    assert (found.reference.figures("cost"), found.baseline.figures("cost")) == ([cost], [1])
    print_table("Line", [found])
    assert f"{cost:.3f} of its cost" in capsys.readouterr().out
