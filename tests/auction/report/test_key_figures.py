from dataclasses import replace

import pytest

import auction
import repacker
from auction.report.key_figures import of_run
from repacker.support.display import money
from tests.support import ROOT, records

LINE = ROOT / "data" / "three-stations"


def test_each_doubt_stands_beside_the_cost():
    data = replace(repacker.load(LINE), synthetic=False)
    settings = {"values": LINE / "values.csv", "clock": "continuous"}

    def cost(**more):
        return of_run(auction.run(data, **settings, **more))[0]

    assert (cost().figure, cost().doubts) == ("$800k", [])
    assert cost(checker="greedy").doubts[0].startswith("Rests on timeouts: 100.0%")
    assert "1 impairing station," in cost(withhold=[1, 2]).doubts[0]
    assert "canceled" in cost(budget=1).doubts[0]


def test_an_unproved_vcg_is_qualified_in_its_cost_and_its_areas():
    run = auction.vcg(LINE, values=LINE / "values.csv")
    assert of_run(run)[2].doubts == []
    run.summary.update(optimal=False, cost_bounds=[900_000, 1_500_000])
    cost, _, area = of_run(run)
    assert cost.figure == "$900k to $1.5m"
    assert "not proved" in area.doubts[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"budget": 5000}, "the budget was $5.0k."),
        ({"stage_channels": [16, 17], "revenues": [10**6, 2 * 10**6]}, "The revenue was $2.0m."),
    ],
)
def test_a_canceled_run_says_why_at_the_top(town, tmp_path, settings, why):
    target = {} if "stage_channels" in settings else {"max_channel": 17}
    run = auction.run(town, checker="greedy", **target, **settings)
    page = auction.write_report(run, tmp_path / "report.html").read_text()
    assert page.index("Why it was canceled") < page.index(why) < page.index("<h2>")
    assert "rests on timeouts." in of_run(run)[1].doubts[0]
    assert "None is paid, because the auction was canceled." in page
    assert "Only the last is paid" not in page


@pytest.mark.slow
def test_the_report_compares_like_with_like_and_keeps_washington(shared, new_york):
    bids = shared / "fcc" / "records"
    run = auction.run(new_york, bids=bids, max_channel=36, vhf=True)
    real = records(bids / "reverse-winning_bids.csv")
    paid = {int(row["facility_id"]): int(row["compensation"]) for row in real}
    here = [paid[station] for station in paid if station in new_york.stations]
    assert run.areas.real_payments_in_market.sum() == sum(here)
    answer = of_run(run)[-1]
    assert answer.figure == money(sum(here), "prose")
    assert f"only {len(here)} of the 61 real winners" in answer.doubts[0]
    names = [label.get_text() for label in auction.plots(run)["areas"].axes[0].get_yticklabels()]
    assert "Washington, DC" in names
    assert auction.audit(new_york, run, bids=bids).conclusion == "all checked"
