import pytest

import auction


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
