"""Sweeps, and the choice of a design."""

import json
import random
import re
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest
from scipy import stats

import auction
import repacker
from auction.market.inputs.fcc_results import FccResults
from auction.report.study_text import comparison_text
from auction.study import tasks
from auction.study.reading.study_file import read_study
from repacker import InputError
from repacker.support.notices import Notices
from tests.auction.auditing.random_runs import random_market, random_records
from tests.auction.study.studies import made_up
from tests.support import ROOT, contents, records

LINE = ROOT / "data" / "three-stations"
SWEEP = """
[vary]
opening-price = [300, 900]
value_scale = [0.5, 1.0, 2]

[choose]
least = "cost"
fresh_seeds = [11, 12, 13, 14]
"""


def write_study(folder, data, tables=SWEEP):
    file = folder / "study.toml"
    file.write_text(f'data = "{data}"\nmax_channel = 17\nseeds = [1, 2]\n{tables}')
    return file


def names(**study):
    return [treatment.name for treatment in read_study({"seeds": [1], **study}).treatments]


@pytest.fixture(scope="module")
def swept(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    auction.batch(write_study(folder, town), folder / "out", workers=1)
    return folder / "out"


def test_each_row_is_the_run_that_its_columns_name(swept, town):
    rows = records(swept / "results.csv")
    assert list(rows[0])[-6:-2] == ["timeout_share", "opening_price", "value_scale", "fresh"]
    own = [row for row in rows if row["fresh"] == "False"]
    assert len({(r["opening_price"], r["value_scale"], r["seed"]) for r in own}) == len(own) == 12
    assert (rows[0]["treatment"], rows[0]["opening_price"]) == ("baseline", "900")
    for row in rows:
        design = {name: float(row[name]) for name in ("opening_price", "value_scale")}
        run = auction.run(town, max_channel=17, seed=int(row["seed"]), **design)
        assert int(row["cost"]) == run.cost
    assert {row["pairs"] for row in records(swept / "comparison.csv")} == {"2"}


def test_the_gain_is_that_of_the_fresh_seeds(swept):
    choice = json.loads((swept / "choice.json").read_text())
    results = auction.load_study(swept).results
    means = results[~results.fresh].groupby("treatment")[["cost", "impairing"]].mean()
    assert choice["design"] == means[means.impairing <= means.impairing["baseline"]].cost.idxmin()
    fresh = results[results.fresh].pivot(index="seed", columns="treatment", values="cost")
    assert (list(fresh.index), len(fresh.columns)) == ([11, 12, 13, 14], 2)
    ratios = fresh[choice["design"]] / fresh["baseline"]
    assert choice["ratio"] == pytest.approx(fmean(ratios), abs=1e-4)
    half_width = stats.ttest_1samp(ratios, 1).confidence_interval().high - fmean(ratios)
    assert choice["high"] == pytest.approx(
        fmean(ratios) * np.exp(half_width / fmean(ratios)), abs=1e-4
    )
    assert choice["gain"]


@pytest.mark.slow
def test_a_sweep_grows_by_values_and_settings(swept, town, tmp_path):
    out = tmp_path / "out"
    small = SWEEP.replace("opening-price = [300, 900]", "").replace("0.5, 1.0, 2", "2")
    auction.batch(write_study(tmp_path, town, small), out, workers=1)
    kept = {file: file.read_bytes() for file in out.glob("runs/*/*/timing.json")}
    auction.batch(write_study(tmp_path, town), out, workers=2)
    assert kept == {file: file.read_bytes() for file in kept}
    assert contents(out) == contents(swept)
    with pytest.raises(InputError, match="no longer has"):
        auction.batch(write_study(tmp_path, town, small), out)


@pytest.mark.slow
def test_a_sweep_on_a_cluster_gives_the_same_bytes(swept, town, tmp_path, cluster):
    address = cluster.scheduler()
    cluster.worker(address)
    with pytest.importorskip("distributed").Client(address) as client:
        client.wait_for_workers(1, timeout=300)
    auction.batch(write_study(tmp_path, town), tmp_path / "out", scheduler=address)
    assert contents(tmp_path / "out") == contents(swept)


@pytest.mark.slow
def test_a_dict_may_hold_arrays_tables_and_a_dataset(tmp_path):
    data = repacker.load(LINE)
    vary = {
        "values": [{1: 1, 2: 90_000, 3: 1}, {1: 90_000, 2: 1, 3: 9}],
        "participation": np.ones(1),
    }
    study = {"data": data, "seeds": range(1, 3), "vary": vary}
    results = auction.batch(study, tmp_path, workers=1).results
    assert list(results["values"])[2:] == ["table 1"] * 2 + ["table 2"] * 2
    changed = replace(data, stations={s: replace(f, volume=5) for s, f in data.stations.items()})
    with pytest.raises(InputError, match="have changed"):
        auction.batch(study | {"data": changed}, tmp_path)


@pytest.mark.slow
def test_a_study_from_a_plan_says_what_is_stale(tmp_path):
    study = {"data": LINE, "start_from": {1: 14}, "seeds": [1], "vary": {"decrement": [2]}}
    text = comparison_text(auction.batch(study, tmp_path, workers=1))
    assert re.search("2 runs are started from a plan, .* those of 2015", text)


def test_the_noise_of_floats_is_dropped_before_a_range_is_checked():
    shares = np.arange(0.4, 1.1, 0.2)
    assert shares[-1] > 1
    assert names(vary={"participation": shares})[1:] == [f"participation=0.{n}" for n in (4, 6, 8)]
    noisy = {"decrement": [0.3 - 0.1 - 0.2], "budget": [1e8 * 1.1], "max_channel": [0.29 * 100 - 1]}
    assert names(vary=noisy)[1] == "max_channel=28, decrement=0, budget=110000000"


def test_designs_are_named_by_what_they_change():
    assert names(vary={"decrement": [5, 2.5], "vhf": [False, True]}) == [
        *("baseline", "vhf=true", "decrement=2.5", "decrement=2.5, vhf=true")
    ]
    assert names(vary={"effort": ["quick", "Standard"]}) == ["baseline", "effort=quick"]
    assert names(clear_mhz=84, vary={"stage_channels": [[22, 26]]})[1] == "stage_channels=22,26"
    assert names(stage_channels=[29, 33], vary={"max_channel": [29]})[1] == "max_channel=29"
    both = {"treatments": {"a": {}, "b": {"vhf": True}}, "vary": {"decrement": [2, 5]}}
    assert names(**both) == ["a", "a, decrement=2", "b", "b, decrement=2"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("[vary]\nopening_prize = [1]", ":5: unknown key 'opening_prize'; did you mean"),
        ("[vary]\nparticipation = [1, 1.5]", ":5: participation must be a number from 0 to 1"),
        ("[vary]\nparticipation = 1", ":5: [vary] needs a list of values for participation"),
        ("[vary]\nparticipation = []", ":5: [vary] needs a list"),
        ("[vary]\ndecrement = [2, 2.0]", ":5: decrement lists '2' twice"),
        ("[vary]\nseed = [1]", ":5: seeds are shared"),
        ("[vary]", ":4: [vary] needs a setting"),
        ("[treatments.x_0.5]", ':4: a name with a dot needs quotes, as in [treatments."x_0.5"]'),
        ("[vary]\nvhf = [true]\nclock = ['continuous']", ":5: treatment 'clock=continuous, vhf=t"),
        ("[vary]\nstart_from = ['plan.csv']", "plan.csv: is not lawful"),
        ("[vary]\nvhf = [true]\n[treatments.a]\nvhf = false", ":7: vhf is in [vary]"),
        ("[vary]\nvhf = [true]\n[choose]\nleast = 'time'", ":7: [choose] needs least"),
        ("[vary]\nvhf = [true]\n[choose]\nleast = 'cost'", ":6: [choose] needs fresh_seeds"),
        (SWEEP.replace("11", "2"), ":11: seed 2 is not fresh"),
        ("[treatments.a]\n[choose]\nleast = 'cost'\nfresh_seeds = [9]", "besides the baseline"),
        (
            "[vary]\n"
            + "".join(f"{key} = {list(range(1, 100))}\n" for key in ("budget", "timeout")),
            ":4: [vary] gives 9,801 designs, which is over the limit of 2,500",
        ),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(cli, tmp_path, tables, message):
    (tmp_path / "plan.csv").write_text("FacID,Channel\n1,14\n2,14\n")
    study = write_study(tmp_path, LINE, tables)
    assert message in cli("auction", "batch", study, "--out", "out").refusal
    assert not (tmp_path / "out").exists()


def test_a_dict_with_a_users_own_rule_is_refused():
    for study in ({"scoring": auction.Weighted()}, {"vary": {"scoring": [auction.Weighted()]}}):
        with pytest.raises(InputError, match=r"^the study: .*takes scoring only by name"):
            names(**{"vary": {"vhf": [False]}} | study)


def test_a_dry_run_counts_and_writes_nothing(cli, swept, town, tmp_path):
    study = write_study(tmp_path, town)
    assert cli("auction", "batch", study, "--dry-run", "--out", "new").out.startswith("12 runs")
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]
    said = cli("auction", "batch", study, "--dry-run", "--out", swept, "--seeds", 3, "--json")
    assert said.json == {"runs": 18, "designs": 6, "seeds": 3, "finished": 12, "fresh_runs": 8}
    assert "--out is needed" in cli("auction", "batch", study).refusal


def test_the_data_and_the_real_bids_are_read_once(tmp_path, monkeypatch):
    draw = random.Random(1)
    data = random_market(draw)
    data.save(tmp_path / "data")
    study = {"data": tmp_path / "data", "bids": random_records(draw, data, tmp_path)}
    design = read_study(study | {"seeds": [1, 2], "vary": {"decrement": [2, 3]}})
    read = []
    monkeypatch.setattr(
        tasks, "FccResults", lambda source: read.append(source) or FccResults(source)
    )
    inputs = tasks.StudyInputs(Notices())
    inputs.add(design.treatments, design.seeds)
    keys = tasks.run_keys([treatment.name for treatment in design.treatments], design.seeds)
    prepared = list(inputs.tasks(keys))
    assert (len(prepared), len(read), len(inputs.datasets)) == (6, 1, 1)
    assert all(task.market.dataset is None for task in prepared)


def test_a_design_that_was_only_lucky_is_no_gain():
    study = made_up({"base": [100, 100], "a": [50, 50]}, {"base": [100] * 3, "a": [90, 100, 104]})
    assert (study.choice["design"], study.choice["ratio"]) == ("a", 0.98)
    assert not study.choice["gain"]
    assert "No gain: a had the least cost" in comparison_text(study)


def test_a_design_that_impairs_more_or_cancels_is_passed_over():
    costs = {"base": [100, 100], "a": [10, 10], "b": [0, 0], "c": [100, 101]}
    study = made_up(costs, {}, impairing={"a": 1}, cancelled={"b": True})
    choice = study.choice
    assert (choice["design"], choice["ratio"], choice["passed_over"]) == ("base", 1, ["a", "b"])
    assert "No gain: base itself" in comparison_text(study)


def test_more_impairing_stations_on_the_fresh_seeds_are_no_gain():
    study = made_up({"base": [100, 100], "a": [50, 50]}, {"base": [100] * 3, "a": [50, 51, 52]})
    assert study.choice["gain"]
    study.rows[-1]["impairing"] = 1
    assert not study.choice["gain"]


def test_there_is_no_choice_while_a_run_is_missing():
    costs = {"base": [100, 100], "a": [50, 50]}
    assert made_up(costs | {"b": [70]}, {}).choice is None
    assert made_up(costs, {"base": [100] * 3, "a": [50, 51]}).choice is None


def test_designs_that_differ_in_timeouts_are_named():
    costs = dict.fromkeys(("base", "a", "b", "c", "d"), (100, 100))
    text = comparison_text(made_up(costs, {}, timeout_payments={"a": 30, "b": 1}))
    assert re.findall(r"(\w+) and base differ in the share on timeouts \((.*?)%", text) == [
        ("a", "30.0")
    ]
    text = comparison_text(made_up(costs, {}, timeout_payments={"base": 30}))
    assert "4 designs differ from base in the share on timeouts (0.0% to 0.0% against 30.0%" in text


@pytest.mark.slow
def test_the_heat_map_has_each_designs_ratio_in_its_place(swept):
    study = auction.load_study(swept)
    cost, *others = auction.plots(study)["heat-map"].axes
    row = study.comparison.set_index(["treatment", "measure"]).loc["value_scale=2", "cost"]
    texts = {text.get_position(): text.get_text() for text in cost.texts}
    ratio, low, high = row["ratio_of_means":"ratio_of_means_high"]
    assert texts[1, 2].startswith(f"{ratio:.2f}\n{low:.2f}\N{EN DASH}{high:.2f}")
    assert texts[1, 1] == "baseline"
    assert {len(axes.texts) for axes in others} == {6}
    assert "A gain: " in auction.write_report(swept, swept.parent / "page.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "values"),
    [("max_channel", [18, 15]), ("checker", ["greedy", "sat"]), ("budget", [10**9])],
)
def test_a_curve_has_each_designs_mean(town, tmp_path, setting, values):
    study = {"data": town, "max_channel": 17, "seeds": [1, 2], "vary": {setting: values}}
    study = auction.batch(study, tmp_path, workers=1)
    means = study.results.groupby("treatment", sort=False).mean(numeric_only=True)
    if setting == "max_channel":
        means = means.sort_values("max_channel_setting")
    cost, value_loss, impairing, _ = auction.plots(study)["curve"].axes
    for axes, column in ((cost, "cost"), (value_loss, "value_loss"), (impairing, "impairing")):
        assert list(axes.lines[0].get_ydata()) == pytest.approx(list(means[column]))
    assert len(cost.lines) == 2 + len(values)  # the means, the baseline, and an interval for each


@pytest.mark.parametrize(
    "damage", [{"sweep": {"values": {"x": [1]}}}, {"choose": 3}, {"subsets": {}}]
)
def test_a_damaged_manifest_is_refused(swept, tmp_path, damage):
    content = json.loads((swept / "study.json").read_text())
    (tmp_path / "study.json").write_text(json.dumps(content | damage))
    with pytest.raises(InputError, match="is damaged"):
        auction.load_study(tmp_path)
