from dataclasses import replace

import pytest

import auction
import repacker
from tests.support import ROOT, co_channel, market

LINE = ROOT / "data" / "three-stations"


def test_a_winners_story(cli):
    cli(
        "auction",
        "run",
        LINE,
        "--values",
        LINE / "values.csv",
        "--clock",
        "continuous",
        "--out",
        "run",
    )
    story = cli("auction", "explain", LINE, "run", 1, "--json").json
    facts = [story[key] for key in ("opening_offer", "payment", "frozen_by", "core", "blockers")]
    assert facts == [900_000, 400_000, 2, [2], {"14": [2]}]
    text = cli("auction", "explain", LINE, "run", 1).out
    assert "frozen by the exit of MIDDLE (2), in round 1" in text
    assert "was paid $400,000" in text
    assert "it exited" in cli("auction", "explain", LINE, "run", "middle").out
    assert "the nearest are MIDDLE (2)" in cli("auction", "explain", LINE, "run", "midle").refusal


def test_a_timeout_is_asked_again(tmp_path):
    small = co_channel({1: [14, 15], 2: [14], 3: [14]})
    inputs = market(tmp_path, small, {1: 800_000, 2: 10, 3: 20})
    greedy = auction.run(**inputs, checker="greedy")
    story = auction.explain(inputs["data"], greedy, 2, effort="quick")
    assert (story.reason, story.recheck, story.frozen_by) == ("timeout", "feasible", 1)
    assert "a timeout, not a proof" in story.text
    full = co_channel({1: [14], 2: [14]})
    inputs = market(tmp_path, full, {1: 800_000, 2: 10})
    assert (
        auction.explain(inputs["data"], auction.run(**inputs, checker="greedy"), 2).recheck
        == "infeasible"
    )


def test_blockers_are_those_that_the_constraints_name(town):
    data = repacker.load(town)
    for run in (auction.run(data, max_channel=18, vhf=True), auction.vcg(data, max_channel=18)):
        assert run.payments
        for station in run.plan.keys() | run.payments.keys():
            story, plan = auction.explain(data, run, station), run.plan
            assert story.payment == run.payments.get(station, 0)
            home = data.stations[station].home_band.channels(18)
            channels = [c for c in data.constraints.channels(station) if c in home]
            assert list(story.blockers) == (channels if station in run.payments else [])
            for channel, peers in story.blockers.items():
                pairs = ({station: channel, s: c} for s, c in plan.items() if s != station)
                assert peers == [[*pair][1] for pair in pairs if data.constraints.faults(pair)]
    with pytest.raises(repacker.InputError, match="not the one that the run read"):
        auction.explain(replace(data, hashes={"domain": "other"}), run, 1)


def test_format_1_has_stories_too():
    story = auction.explain(LINE, ROOT / "tests" / "auction" / "formats" / "1" / "run", 1)
    assert (story.payment, story.blockers) == (900_000, {14: [2]})


def test_a_story_says_whether_a_model_drew_the_value(town):
    drawn = auction.run(town, max_channel=20)
    station = min(drawn.payments)
    values = drawn.stations.dropna(subset="value").set_index("facility_id").value
    given = auction.run(town, max_channel=20, values=values)
    dollars = f"${values[station]:,}."
    assert auction.explain(town, drawn, station).lines[1].endswith(f"its drawn value was {dollars}")
    assert auction.explain(town, given, station).lines[1].endswith(f"its value was {dollars}")
