from dataclasses import replace

import pytest

import auction
import repacker
from auction.report.key_figures import of_run


def test_areas_that_differ_only_in_letter_case_are_one(line_with_areas):
    line = repacker.load(line_with_areas)
    names = {1: "Tulsa", 2: "TULSA", 3: "tulsa"}
    table = {s: replace(line.stations[s], dma=names[s], population=1000) for s in names}
    data = replace(line, stations=table)
    run = auction.run(data)
    assert run.areas[["area", "stations"]].values.tolist() == [["Tulsa", 3]]
    assert auction.audit(data, run).conclusion == "all checked"


@pytest.mark.parametrize(
    ("respell", "real"),
    [(str.upper, [1, 19_602_242]), (lambda name: name.split("-")[0], [None, None])],
)
def test_a_real_winner_outside_the_market_is_found_or_left_blank(shared, respell, real):
    data = repacker.load(shared / "fcc" / "oklahoma-2015")
    table = {s: replace(facts, dma=respell(facts.dma)) for s, facts in data.stations.items()}
    run = auction.run(replace(data, stations=table), bids=shared / "fcc/records", checker="greedy")
    (dallas,) = (row for row in run.rows["areas"] if "dallas" in row["area"].lower())
    assert [dallas["real_winners"], dallas["real_payments"]] == real
    assert ("real totals are blank" in "".join(run.summary["notices"])) == (real[0] is None)
    assert "The real auction" in [answer.label for answer in of_run(run)]
    assert "areas" in auction.plots(run)


@pytest.mark.parametrize(
    ("files", "real"),
    [
        (["winning_bids"], 19_602_242),
        (["stations"], 19_602_242),
        (["winning_bids", "stations"], None),
    ],
)
def test_records_without_an_area_column_give_no_false_zero(shared, tmp_path, files, real):
    for file in (shared / "fcc/records").glob("reverse-*.csv"):
        text = file.read_text(encoding="utf-8-sig")
        if file.stem.removeprefix("reverse-") in files:
            text = text.replace(",dma,", ",other,", 1)
        (tmp_path / file.name).write_text(text, encoding="utf-8")
    run = auction.run(shared / "fcc/oklahoma-2015", bids=tmp_path, checker="greedy")
    (dallas,) = (row for row in run.rows["areas"] if "Dallas" in row["area"])
    assert dallas["real_payments"] == real
