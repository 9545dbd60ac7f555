"""The designs that a study's `[vary]` table makes, and their names."""

import numpy as np
import pytest

import auction
from tests.auction.study.studies import SWEEP, treatment_names, write_sweep
from tests.support import ROOT, records

LINE = ROOT / "data" / "three-stations"


def test_each_row_is_the_run_that_its_columns_name(swept, town):
    rows = records(swept / "results.csv")
    assert list(rows[0])[-17:-13] == ["timeout_share", "opening_price", "value_scale", "fresh"]
    own = [row for row in rows if row["fresh"] == "False"]
    assert len({(r["opening_price"], r["value_scale"], r["seed"]) for r in own}) == len(own) == 12
    assert (rows[0]["treatment"], rows[0]["opening_price"]) == ("baseline", "900")
    for row in rows:
        design = {name: float(row[name]) for name in ("opening_price", "value_scale")}
        run = auction.run(town, max_channel=17, seed=int(row["seed"]), **design)
        assert int(row["cost"]) == run.cost
    assert {row["pairs"] for row in records(swept / "comparison.csv")} == {"2"}


def test_the_noise_of_floats_is_dropped_before_a_range_is_checked():
    shares = np.arange(0.4, 1.1, 0.2)
    assert shares[-1] > 1
    assert treatment_names(vary={"participation": shares})[1:] == [
        f"participation=0.{n}" for n in (4, 6, 8)
    ]
    noisy = {"decrement": [0.3 - 0.1 - 0.2], "budget": [1e8 * 1.1], "max_channel": [0.29 * 100 - 1]}
    assert treatment_names(vary=noisy)[1] == "max_channel=28, decrement=0, budget=110000000"


def test_designs_are_named_by_what_they_change():
    assert treatment_names(vary={"decrement": [5, 2.5], "vhf": [False, True]}) == [
        *("baseline", "vhf=true", "decrement=2.5", "decrement=2.5, vhf=true")
    ]
    assert treatment_names(vary={"effort": ["quick", "Standard"]}) == ["baseline", "effort=quick"]
    assert (
        treatment_names(clear_mhz=84, vary={"stage_channels": [[22, 26]]})[1]
        == "stage_channels=22,26"
    )
    assert (
        treatment_names(stage_channels=[29, 33], vary={"max_channel": [29]})[1] == "max_channel=29"
    )
    both = {"treatments": {"a": {}, "b": {"vhf": True}}, "vary": {"decrement": [2, 5]}}
    assert treatment_names(**both) == ["a", "a, decrement=2", "b", "b, decrement=2"]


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
        (SWEEP + "effort = 'drat'", ":12: effort must be"),
        ("effort = 'draft'" + SWEEP + "effort = 3", ":12: effort must be"),
        (
            SWEEP.replace("value_scale = [0.5, 1.0, 2]", "effort = ['quick']") + "effort = 'quick'",
            ":12: [choose] takes no effort",
        ),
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
    study = write_sweep(tmp_path, LINE, tables)
    assert message in cli("auction", "batch", study, "--out", "out").refusal
    assert not (tmp_path / "out").exists()
