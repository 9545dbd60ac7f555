import json
import subprocess
import sys

import pytest

import auction
import repacker
from auction.market.inputs.fcc_results import FccResults
from auction.study.reading.study_file import read_study
from scripts.benchmark.harness import Bench, labelled
from scripts.real_auction import real_stage_1
from tests.support import ROOT, command, records


def script(*words):
    return subprocess.run(
        command(*words), cwd=ROOT, capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.slow
def test_the_model_of_the_national_set_runs_end_to_end(shared):
    data = repacker.load(shared / "fcc" / "model-2015.zip")
    assert len(data.constraints.stations) == 2_990
    run = auction.run(data, effort="quick")
    facts = {int(row["FacID"]): row for row in records(shared / "fcc/records/station_info.csv")}
    canadian = {s for s, row in facts.items() if row["Country"] == "CA"}
    sheet = records(shared / "fcc/records/open_prices.csv")
    ineligible = {int(row["Facility ID"]) for row in sheet if row["Go Off-Air"] == "Not Needed"}
    assert max(run.plan[s] for s in canadian & run.plan.keys()) == 28
    assert ineligible & run.plan.keys()
    assert run.areas.set_index("area").winners["Puerto Rico"] > 0
    assert not run.payments.keys() & (canadian | ineligible)


@pytest.mark.slow
def test_the_papers_experiment_on_its_three_stations(tmp_path):
    data = ROOT / "data" / "three-stations"
    flags = ("--values", data / "values.csv", "--profiles", 2, "--out", tmp_path)
    printed = script("scripts.paper", data, *flags)
    assert printed.count("| 2 | 1.000 | ") == 3
    assert (tmp_path / "ratios.png").stat().st_size > 10_000
    assert json.loads((tmp_path / "study" / "study.json").read_text())["seeds"] == [1, 2]
    costs = [int(row["cost"]) for row in records(tmp_path / "study" / "results.csv")]
    assert costs[:2] == [1_100_000] * 2


@pytest.mark.slow
def test_the_real_stage_1_from_the_bids_follows_the_fccs_own_totals(shared):
    folder = shared / "fcc" / "records"
    totals = [row for row in records(folder / "reverse-statistics.csv") if row["stage"] == "1"]
    frozen, dropped = real_stage_1(FccResults(folder))
    paid = [int(row["provisionally_winning_compensation"]) for row in totals]
    assert frozen == pytest.approx(paid, rel=0.02)
    assert dropped == pytest.approx([int(row["exited_voluntarily_count"]) for row in totals], 0.05)


@pytest.mark.slow
def test_the_real_bidders_of_a_region_run_through_four_stages(shared, tmp_path):
    folders = (shared / "fcc" / "oklahoma-2015", shared / "fcc" / "records")
    printed = script("scripts.real_auction", *folders, "--seeds", 1, "--out", tmp_path)
    assert "| The real auction | 54.9 | 86.4 | 54.6 | 40.3 | 10.1 |" in printed
    assert "final UHF stations, 0 to 0 more must go" in printed
    assert (tmp_path / "stage-1.png").stat().st_size > 10_000
    assert [row["stages"] for row in records(tmp_path / "study" / "results.csv")] == ["4"] * 6


@pytest.mark.parametrize("file", sorted(ROOT.glob("scripts/studies/*.toml")), ids=lambda f: f.stem)
def test_a_study_file_compares_different_designs(file):
    settings = [repr(treatment.settings) for treatment in read_study(file).treatments]
    assert len(set(settings)) == len(settings) > 1


def test_the_benchmark_prefers_the_real_nation_and_calls_the_model_a_model(tmp_path):
    bench = Bench(tmp_path, tmp_path, False, 1, 1, 1, None, False)
    (tmp_path / "model-2015.zip").touch()
    assert labelled(bench.nation) == "model-2015 (a model)"
    (tmp_path / "nov2015").mkdir()
    assert labelled(bench.nation) == "nov2015"


@pytest.mark.skipif(sys.platform != "linux", reason="the benchmark needs Linux")
def test_the_benchmark_measures_a_commands_memory_and_not_its_own(tmp_path):
    bench = Bench(tmp_path, tmp_path, True, 1, 1, 1, None, False)
    (tmp_path / "hold.py").write_text("import sys; print(len(b'x' * (int(sys.argv[1]) << 20)))")
    own = b"x" * (300 << 20)
    small, large = (bench.measure(["hold", size], code=tmp_path) for size in (50, 150))
    assert int(small.result) == 50 << 20 < len(own)
    assert large.megabytes - small.megabytes == pytest.approx(100, abs=10)
    with pytest.raises(RuntimeError, match="invalid literal"):
        bench.measure(["hold", "much"], code=tmp_path)
