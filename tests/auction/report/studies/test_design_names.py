import re

import pytest

import auction
from tests.support import ROOT, records


@pytest.mark.slow
def test_the_withholding_page_names_subsets_by_call_sign(tmp_path):
    line = ROOT / "data" / "three-stations"
    auction.withhold(line, tmp_path, owners={1: "Acme", 2: "Acme"}, workers=1)
    page = auction.write_report(tmp_path).read_text()
    assert "withhold WEST MIDDLE" in page
    assert not re.search(r">withhold \d", page)


@pytest.mark.slow
def test_a_canceled_design_is_marked_in_every_table_and_plot(town, tmp_path):
    vary = {"budget": [1000_000, 10**12], "decrement": [5, 50]}
    design = {"data": town, "max_channel": 17, "seeds": [1, 2], "vary": vary}
    study = auction.batch(design, tmp_path, workers=1)
    rows = {row["treatment"]: row for row in records(tmp_path / "comparison.csv")}
    assert [rows["budget=1000000"][key] for key in ("cancelled", "comparable")] == ["2", "False"]
    assert rows["budget=1000000000000"]["comparable"] == "True"

    page = auction.write_report(tmp_path).read_text()
    assert "Cheapest other design: budget=1000000000000" in page
    assert page.count("<td>budget=1000000 (canceled)</td>") == 1 + 3
    assert "<button>budget=1000000 (canceled)</button>" in page
    assert "The same in every design of the sweep: impairing stations 0" in page
    plots = auction.plots(study)
    assert len(plots["heat-map"].axes) == 2
    for name, figure in plots.items():
        figure.draw_without_rendering()
        texts = [text.get_text() for text in figure.findobj(lambda it: hasattr(it, "get_text"))]
        assert any("canceled" in text for text in texts), name
