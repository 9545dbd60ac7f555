import tomllib

import pytest

import auction
import repacker
from auction.report.studies.study_text import comparison_text
from auction.study.reading.study_file import read_study
from tests.support import ROOT


@pytest.mark.parametrize("file", sorted(ROOT.glob("scripts/studies/*.toml")), ids=lambda f: f.stem)
def test_a_study_file_compares_different_designs(file):
    settings = [repr(treatment.settings) for treatment in read_study(file).treatments]
    assert len(set(settings)) == len(settings) > 1


def on_a_generated_market(name, **changes):
    text = (ROOT / "scripts" / "studies" / f"{name}.toml").read_text()
    assert text.count("\n") < 15
    return tomllib.loads(text) | {"data": repacker.generate(40, 3), "seeds": [1, 2]} | changes


@pytest.mark.slow
def test_the_reserve_study_chooses_at_draft_and_confirms_at_each_price(tmp_path):
    file = on_a_generated_market("reserve", max_channel=18)
    file["choose"]["fresh_seeds"] = [101, 102]
    study = auction.batch(file, tmp_path / "study", workers=1)
    choices = study.choice["by_price"]
    assert [choice["impairment_price"] for choice in choices] == [25, 50, 100, 200]
    assert (set(study.results.query("not fresh").effort), choices[0]["effort"]) == (
        {"draft"},
        "standard",
    )
    assert choices[0]["ratio_of_means"] < 1


@pytest.mark.slow
def test_the_yardstick_study_tries_it_alone(tmp_path):
    file = on_a_generated_market("yardstick", max_channel=26)
    file["choose"]["fresh_seeds"] = [101, 102]
    study = auction.batch(file, tmp_path / "study", workers=1)
    costs = study.results.query("not fresh").groupby("treatment").cost.sum()
    assert costs["yardstick=2"] < costs["yardstick=4"] <= costs["yardstick=8"] <= costs["baseline"]
    assert len(study.choice["by_price"]) == 4


@pytest.mark.slow
def test_the_second_auction_study_gives_each_targets_break_even_value(tmp_path):
    file = on_a_generated_market("second-auction")
    plan = auction.run(file["data"], max_channel=36, minimise_moves=True).plan
    assert max(plan.values()) == 36
    study = auction.batch(file | {"start_from": plan}, tmp_path / "study", workers=1)
    results = study.results.query("seed == 1").set_index("max_channel")
    assert dict(results.blocks) == {33: 0, 32: 0, 31: 0, 30: 1, 29: 2, 28: 3, 27: 3, 26: 4}
    to_raise = results.full_cost[26] + 1_960_000_000
    assert results.break_even_value[26] == pytest.approx(to_raise / (4 / 7) ** 0.721, abs=1)
    assert comparison_text(study).count("none, with no block to sell") == 3
    page = auction.write_report(tmp_path / "study").read_text()
    assert "<button>Break-even value</button>" in page
    assert "<button>Revenue</button>" not in page
