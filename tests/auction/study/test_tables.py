import pytest
from scipy import stats

import auction
from auction.report.studies.study_key_figures import of_study
from auction.report.studies.study_text import comparison_text
from tests.auction.study.studies import RUNS, finished, made_up, write_study
from tests.support import co_channel, market, records


def test_results_are_paired_and_names_stay_text(reference_study, town):
    rows = records(reference_study / "results.csv")
    assert len(rows) == len(finished(reference_study)) == RUNS
    assert rows[4]["treatment"] == '\'=1+1 <b>"x"</b> ../../y'
    assert sorted(p.name for p in reference_study.parent.iterdir()) == ["out", "study.toml"]
    assert int(rows[1]["cost"]) == auction.run(town, max_channel=17, seed=2).cost
    values = [list(auction.load_run(reference_study / r["folder"]).stations.value) for r in rows]
    assert values[0] == values[4] == values[8] != values[1]


def test_intervals_equal_a_paired_t_test(reference_study):
    study = auction.load_study(reference_study)
    costs = study.results.pivot(index="seed", columns="treatment", values="cost")
    expected = stats.ttest_rel(costs["vcg"], costs["portfolio"]).confidence_interval()
    row = study.comparison.set_index(["treatment", "measure"]).loc["vcg", "cost"]
    assert (row.difference_low, row.difference_high) == pytest.approx(tuple(expected), abs=1)


@pytest.mark.slow
def test_impairing_stations_and_timeouts_stand_beside_the_costs(cli, tmp_path):
    """At the usual opening price, stations 1 and 2 stay out, and only one of them has a channel."""
    given = market(tmp_path, co_channel({s: [14] for s in (1, 2, 3)}), {1: 10**6, 2: 10**7, 3: 5})
    given["data"].save(tmp_path / "data")
    designs = "values='values.csv'\n[treatments.raised]\nraise_clock=true\n"
    designs += "[treatments.usual]\nchecker='greedy'"
    said = cli("auction", "batch", write_study(tmp_path, "data", [1, 2], designs), "--out", "out")
    row = records(tmp_path / "out" / "comparison.csv")[0]
    assert list(row.values())[12:16] == ["1.0", "0.0", "1.0", "0.0"]
    assert "differs from the baseline in impairing stations" in row["caveat"]
    assert "1 impairing, 1 timeouts, 100.0% of the cost on timeouts" in said.out
    page = auction.write_report(tmp_path / "out").read_text()
    assert "100.0% against 0.0%" in page
    for text in (said.out, page):
        assert "usual and raised differ in impairing stations (1 and 0 on average)" in text


def test_the_ratio_of_the_means_leads():
    """Seed by seed, a costs half and 1.2 times the baseline. In all it costs more."""
    study = made_up({"base": [10, 100], "a": [5, 120]}, {})
    row = study.differences[0]
    assert (row["ratio"], row["ratio_of_means"]) == (0.85, round(125 / 110, 4))
    assert "cost        1.136 (" in comparison_text(study)
    assert "1.14 times" in of_study(study)[1].meaning


@pytest.mark.parametrize(
    ("efforts", "has_caveat"),
    [(("draft", "draft"), False), (("draft", "standard"), True), (("quick", "quick"), True)],
)
def test_two_drafts_may_differ_in_their_share_on_timeouts(efforts, has_caveat):
    costs = {"base": [100, 100], "a": [100, 100]}
    effort = dict(zip(costs, efforts, strict=True))
    study = made_up(costs, {}, timeout_payments={"base": 90, "a": 70}, effort=effort)
    assert ("share on timeouts" in study.differences[0]["caveat"]) is has_caveat
