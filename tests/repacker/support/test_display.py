"""Large objects show a short summary of themselves, at the prompt and in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

import auction
import repacker
from repacker.support.display import money
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


def table_of(thing):
    rows = ElementTree.fromstring(thing._repr_html_()).iter("tr")
    return {label.text: fact.text for label, fact in rows}


def test_the_paper_s_example():
    run = auction.run(LINE, values=LINE / "values.csv", clock="continuous")
    assert repr(run) == (
        "<Outcome: mechanism=clock; max channel=29; seed=1; stations=3; winners=2; cost=$800,000; "
        "value loss=$500,000; on timeouts=$0; synthetic=yes>"
    )
    assert table_of(run)["cost"] == "$800,000"
    assert table_of(auction.vcg(LINE, values=LINE / "values.csv"))["proved"] == "yes"


@pytest.mark.slow
def test_nothing_large_prints_itself_whole(tmp_path):
    data = repacker.generate(120)
    run = auction.run(data, checker="greedy")
    problem = repacker.Problem(data.constraints)
    things = [
        data,
        data.constraints,
        problem,
        problem.solve(),
        run,
        auction.audit(data, run),
        auction.explain(data, run, min(run.payments), effort="quick"),
        auction.batch({"data": LINE, "seeds": [1], "vary": {"value_scale": [2]}}, tmp_path / "a"),
        auction.direct_auction(dict.fromkeys(range(200), 1), auction.Oracle(lambda _: True), 5),
        repacker.clear(data, 40, effort="quick"),
        repacker.assign(data, run.plan, effort="quick"),
        repacker.explain(repacker.load(LINE).constraints, [1, 2]),
    ]
    for thing in things:
        assert repr(thing).startswith(f"<{type(thing).__name__}: ")
        assert len(repr(thing)) < 200
        assert all(f"{label}=" in repr(thing) for label in table_of(thing))


def test_a_user_s_text_stays_text():
    source = "<script>alert(1)</script>\n" + "x" * 500
    data = replace(repacker.load(LINE), source=source)
    assert table_of(data)["source"].startswith("<script>alert(1)</script>")
    assert "\n" not in repr(data)
    assert len(repr(data)) < 200


@pytest.mark.parametrize(
    ("dollars", "words"),
    [
        (7_551_000_000, "$7.6bn"),
        (19_812_950_996, "$19.8bn"),
        (999_700_000, "$1.0bn"),
        (158_400_000, "$158m"),
        (99_970_000, "$100m"),
        (-800_000, "-$800k"),
        (12, "$12"),
        (0, "$0"),
    ],
)
def test_rounding(dollars, words):
    assert money(dollars, "prose") == words
