"""Studies by full cost and net revenue, against the same figures worked out from `results.csv`."""

import json

import pytest

import auction
import repacker
from auction.report.studies.study_text import comparison_text
from auction.study.reading.study_file import read_study
from repacker import InputError

BASE = {"max_channel": 18, "value_model": "bid-data", "seeds": [1, 2]}
RESERVES = {"reserve_price": [4, 16, float("inf")]}
PRICES = [5, 60, 400]


def choose(**measure):
    return {"fresh_seeds": [11, 12, 13], **measure}


@pytest.fixture(scope="module")
def data():
    return repacker.generate(30, 3)


@pytest.fixture(scope="module")
def priced(data, tmp_path_factory):
    out = tmp_path_factory.mktemp("priced") / "out"
    study = BASE | {"data": data, "impairment_cost": PRICES, "vary": RESERVES}
    auction.batch(study | {"choose": choose(least="full_cost")}, out, workers=1)
    return out


def test_each_price_has_its_own_choice_and_nothing_is_passed_over(priced):
    study = auction.load_study(priced)
    results = study.results
    means = results[~results.fresh].groupby("treatment")[["cost", "impaired_population"]].mean()
    choices = json.loads((priced / "choice.json").read_text())["by_price"]
    for price, choice in zip(PRICES, choices, strict=True):
        assert choice["design"] == (means.cost + price * means.impaired_population).idxmin()
        assert (choice["impairment_price"], choice["passed_over"]) == (price, [])
    assert len({choice["design"] for choice in choices}) == 3

    fresh = results[results.fresh].groupby("treatment")[["cost", "impaired_population"]].mean()
    full_costs = fresh.cost + 60 * fresh.impaired_population
    ratio = full_costs[choices[1]["design"]] / full_costs["baseline"]
    assert choices[1]["ratio_of_means"] == pytest.approx(ratio, abs=1e-4)


def test_the_full_costs_are_equal_at_the_break_even_price(priced):
    study = auction.load_study(priced)
    row = study.comparison.query("measure == 'full_cost'").iloc[0]
    means = study.results.query("not fresh").groupby("treatment").mean(numeric_only=True)
    full_costs = means.cost + row.break_even_price * means.impaired_population
    assert full_costs[row.treatment] == pytest.approx(full_costs["baseline"], rel=1e-3)
    assert not study.comparison.query("measure == 'cost'").comparable.any()


@pytest.mark.slow
def test_the_summary_and_the_report_name_each_price(priced):
    for text in (
        comparison_text(auction.load_study(priced)),
        auction.write_report(priced).read_text(),
    ):
        assert "the least full cost at $400 a person" in text
        assert "Nobody knows the true price" in text
        assert "other impairing" not in text


def test_a_sweep_of_the_price_gives_the_same_choices(data, priced, tmp_path):
    study = BASE | {"data": data, "vary": RESERVES | {"impairment_cost": PRICES}}
    swept = auction.batch(study | {"choose": choose(least="full_cost")}, tmp_path / "s", workers=1)
    listed = auction.load_study(priced)
    assert "impairment_cost_setting" in swept.results
    for one, other in zip(swept.choice["by_price"], listed.choice["by_price"], strict=True):
        assert one["settings"]["reserve_price"] == other["settings"]["reserve_price"]
        assert one["difference"] == other["difference"]


def test_without_a_price_a_design_that_impairs_more_is_passed_over(data, tmp_path):
    study = BASE | {"data": data, "vary": RESERVES, "choose": choose(least="full_cost")}
    choice = auction.batch(study, tmp_path / "study", workers=1).choice
    assert (choice["design"], len(choice["passed_over"])) == ("baseline", 2)


def test_the_most_net_revenue_compares_other_channels_and_canceled_auctions(data, tmp_path):
    study = {
        "data": data,
        "seeds": [1, 2],
        "stage_channels": [14],
        "choose": choose(most="net_revenue"),
    }
    study |= {"spectrum_value": 2e8, "fixed_costs": 2e8, "impairment_cost": 100}
    study |= {"vary": {"stage_channels": [[18], [24], [44]]}}
    study = auction.batch(study, tmp_path / "study", workers=1)
    means = study.results.query("not fresh").groupby("treatment").net_revenue.mean()
    choice = auction.load_study(tmp_path / "study").choice
    assert (means["baseline"], choice["design"]) == (0, means.idxmax())
    assert (choice["gain"], choice["passed_over"], choice["most"]) == (True, [], "net_revenue")
    assert choice["difference"] == round(study.results.query("fresh").net_revenue.sum() / 3)
    assert list(study.stages.query("treatment == 'baseline'").result.unique()) == ["failed"]
    page = auction.write_report(tmp_path / "study").read_text()
    assert "the most net revenue" in page
    assert "The ledger by stage" in page
    assert "<button>Left</button>" in page


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"choose": choose(most="net_revenue")}, "and so no net revenue"),
        ({"choose": choose(most="cost")}, 'or most = "net_revenue"'),
        ({"choose": choose(least="cost", most="net_revenue")}, "not both"),
        ({"impairment_cost": [5, -1]}, "must be a number from 0"),
        ({"impairment_cost": [5, 5]}, "twice"),
        ({"impairment_cost": [5, 9], "spectrum_value": 10**9}, r"put its list in \[vary\]"),
        ({"impairment_cost": [5, 9], "vary": {"impairment_cost": [7]}}, "cannot also be"),
        ({"revenues": [10**9], "spectrum_value": 10**9}, "cannot be used together"),
    ],
)
def test_what_cannot_be_compared_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        read_study({"seeds": [1], "vary": RESERVES} | keys)


def test_listed_revenues_are_compared_only_when_asked_and_put_no_price_on_impairment(
    data, tmp_path
):
    study = BASE | {"data": data, "revenues": [10**10], "vary": RESERVES}
    plain = auction.batch(study, tmp_path / "study", workers=1)
    assert set(plain.comparison.measure) == {"cost", "value_loss", "winners"}
    chosen = auction.batch(study | {"choose": choose(most="net_revenue")}, tmp_path / "study")
    assert list(chosen.comparison.query("measure == 'net_revenue'").difference > 0) == [True, True]
    assert (chosen.choice["design"], len(chosen.choice["passed_over"])) == ("baseline", 2)
