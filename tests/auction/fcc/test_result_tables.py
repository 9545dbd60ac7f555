"""The cells of a clock auction's tables, summary and evidence, on markets worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

import auction
import repacker
from auction.fcc.clock import ClockOptions, run_clock
from auction.market.build import build_market
from auction.settings.setting_checks import checked_settings
from repacker import Result, Verdict
from repacker.checker import Proof
from tests.auction.engine.scripted import Checkers, Costly
from tests.auction.market.real_bids import FILES
from tests.support import Small, co_channel, market

PAIR = co_channel({1: [14], 2: [14]})


@pytest.fixture
def four(tmp_path):
    """Station 2 exits at 500 and crowds out 1. Station 3 stays out, and 4 is Canadian."""
    return market(
        tmp_path,
        co_channel({1: [14], 2: [14], 3: [15], 4: [16]}, [(1, 2)]),
        {1: 100_000, 2: 500_000, 3: 10**9},
        homes={3: 15},
        volumes={4: 77},
        country={4: "CA"},
        population={1: 1, 2: 20, 3: 300, 4: 4000},
        latitude={1: 40.5},
        longitude={1: -74.25},
    ) | {"clock": "continuous"}


def cells(run, table, *columns):
    return [tuple(row[column] for column in columns) for row in run.rows[table]]


def test_each_stations_row(four):
    run = auction.run(**four)
    assert cells(run, "stations", "volume", "value", "value_lost", "status", "reason") == [
        (1000, 100_000, 100_000, "provisional_winner", "infeasible"),
        (1000, 500_000, 0, "exited", "declined the offer"),
        (1000, 10**9, 0, "did_not_bid", "stayed out"),
        (77, None, 0, "did_not_bid", "not eligible"),
    ]
    assert cells(run, "stations", "latitude", "longitude")[0] == (40.5, -74.25)


def test_the_summary_and_the_totals_of_each_round(four):
    run = auction.run(**four)
    due = {"stages": 1, "stations": 4, "winners": 1, "moved_stations": 2, "moved_population": 4020}
    assert {key: run.summary[key] for key in due} == due
    assert "values" in run.summary["input_hashes"]
    assert run.summary["versions"]["repacker"] == repacker.__version__
    assert run.summary["versions"]["numpy"] == np.__version__
    totals = cells(run, "rounds", "cost", "total_offers")
    assert (totals[0], totals[-1]) == ((0, 1_800_000), (500_000, 500_000))
    assert (run.summary["impairing_proved"], run.stages.impairing_proved[0]) == (True, "proved")


def test_one_unknown_population_leaves_the_moved_population_unknown(tmp_path):
    given = market(tmp_path, Small({1: [14], 2: [14]}, []), {1: 5, 2: 5}, population={2: None})
    assert auction.run(**given).summary["moved_population"] is None


def test_the_volume_shown_is_the_scoring_rules(tmp_path):
    given = market(tmp_path, PAIR, {1: 5, 2: 5}, volumes={2: 3000})
    assert list(auction.run(**given, scoring="uniform").stations.volume) == [3000, 3000]


def test_only_a_winner_frozen_above_900_counts_as_raised(tmp_path):
    """Station 1 never fits, and wins at 900 / 0.95. Station 3 is crowded out far lower."""
    small = co_channel({1: [40], 2: [14], 3: [14]}, [(2, 3)])
    run = auction.run(**market(tmp_path, small, {1: 940_000, 2: 500_000, 3: 5}), raise_clock=True)
    raised = [run.summary[f"raised_{key}"] for key in ("rounds", "winners", "payments")]
    assert (raised, list(run.payments)) == ([1, 1, 947_368], [1, 3])


def test_an_owners_row_sums_its_stations(tmp_path):
    """With two of three withheld, station 3 wins at 900. Truthfully, 1 and 2 win at 500."""
    small = co_channel({1: [14], 2: [14], 3: [14]}, [(1, 3), (2, 3)])
    given = market(tmp_path, small, {1: 100_000, 2: 200_000, 3: 500_000})
    owners = {1: "Acme", 2: "Acme"}
    run = auction.run(**given, clock="continuous", withhold=[1, 2], owners=owners)
    assert cells(run, "owners", "owner", "stations", "withheld", "payoff", "truthful_payoff") == [
        ("Acme", 2, 2, 0, 400_000 + 300_000),
        ("station 3", 1, 0, 900_000 - 500_000, 0),
    ]


@pytest.mark.parametrize(("channel", "fault"), [(30, "above the target"), (15, "station 1")])
def test_a_plan_above_the_target_or_off_a_domain_is_refused(tmp_path, channel, fault):
    class Careless:
        def check(self, plan, newcomers):
            return Result(Verdict.FEASIBLE, {1: channel})

    given = market(tmp_path, Small({1: [14, 30]}, []), {1: 5})
    with pytest.raises(ValueError, match=f"not lawful: .*{fault}"):
        auction.run(**given, checker=lambda _: Careless())


def test_a_hard_check_is_named_for_its_row_and_has_its_stages_channels(tmp_path):
    """Station 2 has no channel until stage 2, and each stage checks it once."""
    given = market(
        tmp_path, Small({1: [40], 2: [31, 32], 9: [14]}, []), {1: 5, 2: 890_000, 9: 10**9}
    )
    given |= {"final_max_channel": 32}
    needs = {1: 7, 2: 10**6}
    assert auction.run(**given, checker=Checkers(needs=needs)).hard_checks == {}
    run = auction.run(**given, checker=Checkers(needs=needs), save_hard_checks=True)
    checks = cells(run, "checks", "stage", "facility_id", "method", "work")
    assert checks[:4] == [(n, s, "costly", needs[s]) for n in (1, 2) for s in (1, 2)]
    assert list(run.hard_checks) == ["000002-infeasible.srpk", "000004-feasible.srpk"]
    in_stage_1, in_stage_2 = run.hard_checks.values()
    assert (",31" in in_stage_1, ",31" in in_stage_2, ",32" in in_stage_2) == (False, True, False)


def test_each_stage_keeps_the_whole_proof_of_a_freeze(tmp_path):
    class Proving(Costly):
        def answer(self, plan, newcomers):
            proof = Proof("clique LP", (1,), (3,), (((1, 14), (1, 15)),))
            return replace(super().answer(plan, newcomers), proof=proof)

    given = market(tmp_path, Small({1: [40], 9: [14]}, []), {1: 5, 9: 10**9})
    run = auction.run(**given, final_max_channel=31, checker=Checkers(Proving))
    proof = {"method": "clique LP", "stations": [1], "weights": [3]}
    proof |= {"cliques": [[[1, 14], [1, 15]]], "station": 1}
    assert run.evidence["proofs"] == [proof | {"stage": n, "after": n} for n in (1, 2)]
    assert list(run.paths.reason) == ["opening offer", "infeasible"]


def test_the_watcher_is_told_each_round(four, monkeypatch):
    seen = []
    monkeypatch.setattr("auction.api._show_round", lambda bar, tally: seen.append(tally.round))
    assert list(auction.run(**four).rounds["round"]) == seen


def test_beside_the_real_bidders_every_other_station_stayed_out(tmp_path):
    (tmp_path / "bids").mkdir()
    for name, text in FILES.items():
        (tmp_path / "bids" / f"reverse-{name}.csv").write_text(text)
    data = market(tmp_path, co_channel({s: [14, 15] for s in (1, 2, 3, 4)}), {})["data"]
    run = auction.run(data, bids=tmp_path / "bids")
    assert cells(run, "stations", "status", "reason")[3] == ("did_not_bid", "stayed out")


def test_by_default_as_in_a_study_no_hard_check_is_kept(four):
    data = four.pop("data")
    settings = checked_settings(four | {"checker": Checkers(needs={1: 10**6})})
    run = run_clock(build_market(data, settings), settings, ClockOptions())
    assert (run.checks.work.max(), run.hard_checks) == (10**6, {})
