import inspect
import os
import shutil
import subprocess

import numpy as np
import pytest

import auction
import repacker
from auction.settings.declared import DECLARED
from repacker import InputError, Result, Verdict
from tests.auction.fcc.lots import goes_before
from tests.support import ROOT, Small, co_channel, command, contents, market, records

LINE = ROOT / "data" / "three-stations"


def test_section_2_by_hand():
    """Values per unit of volume are 200, 400 and 300: station 2 exits at a base price of 400."""
    given = {"values": LINE / "values.csv", "max_channel": 14}
    assert auction.run(LINE, clock="continuous", **given).payments == {1: 400_000, 3: 400_000}
    # In rounds it exits in the 16th, at 396.114. Whoever comes after it keeps the 15th's 416.962.
    for seed in range(4):
        due = {s: 396_114 if goes_before(s, 2, seed=seed, round=16) else 416_962 for s in (1, 3)}
        assert auction.run(LINE, seed=seed, **given).payments == due
    assert auction.vcg(LINE, **given).payments == {1: 500_000, 3: 600_000}


def test_a_checker_that_always_times_out_reduces_no_price(town):
    class Stuck:
        def check(self, plan, newcomers):
            return Result(Verdict.TIMEOUT)

    for settings in ({}, {"clock": "continuous"}, {"vhf": True, "final_max_channel": 31}):
        run = auction.run(town, checker=lambda _: Stuck(), value_model="bid-data", **settings)
        winners = run.stations.query("outcome == 'winner' and home_band == 'uhf'")
        assert len(winners) > 0
        assert (winners.payment == 900 * winners.volume).all()
        assert run.summary["timeout_payments"] == run.cost
        assert run.plan
        assert not repacker.load(town).constraints.faults(run.plan)


def test_a_checker_that_lies_is_caught(town):
    class Liar:
        def check(self, plan, newcomers):
            return Result(Verdict.FEASIBLE, dict.fromkeys(newcomers, 20))

    with pytest.raises(ValueError, match="not lawful"):
        auction.run(town, checker=lambda _: Liar())


@pytest.mark.slow
def test_the_same_seed_gives_the_same_bytes(town, tmp_path):
    shutil.copytree(town, tmp_path / "elsewhere")
    for number, (data, seed) in enumerate([(town, 7), (tmp_path / "elsewhere", 7), (town, 8)]):
        words = ("run", data, "--vhf", "--max-channel", 18, "--seed", seed)
        environment = os.environ | {"PYTHONHASHSEED": str(number)}
        out = tmp_path / str(number)
        subprocess.run(command("auction", *words, "--out", out), env=environment, check=True)
    assert contents(tmp_path / "0") == contents(tmp_path / "1") != contents(tmp_path / "2")


def test_with_no_data_the_market_is_synthetic_and_contested(cli, tmp_path):
    said = cli("auction", "run", "--effort", "quick", "--progress")
    assert "SYNTHETIC" in said.out
    assert "station" in said.err
    assert auction.load_run(tmp_path / "runs/run-1").summary["winners"] > 5


def test_a_run_folder_reads_back_and_is_never_replaced_unasked(cli, town, tmp_path):
    words = ("auction", "run", town, "--max-channel", 18, "--out", "run")
    summary = cli(*words, "--json").json
    again, direct = auction.load_run(tmp_path / "run"), auction.run(town, max_channel=18)
    assert again.summary == summary == direct.summary
    for table in ("stations", "rounds", "checks", "stages", "paths"):
        assert getattr(again, table).equals(getattr(direct, table))
    assert again.rounds.cost.iloc[-1] == again.cost > 0
    before = contents(tmp_path / "run")
    assert "--overwrite" in cli(*words, "--seed", 2).refusal
    assert contents(tmp_path / "run") == before
    assert cli(*words, "--seed", 2, "--overwrite").code == 0
    assert contents(tmp_path / "run") != before


def test_saved_hard_checks_have_the_verdicts_in_their_names(cli, tmp_path):
    repacker.generate(80, 2).save(tmp_path / "data")
    cli("auction", "run", "data", "--max-channel", 22, "--save-hard-checks", "--out", "run")
    files = sorted((tmp_path / "run/hard_checks").glob("*feasible.srpk"))
    assert files
    for file in files[:5]:
        found = cli("repacker", "check", "data", "--problem", file, "--json").json["verdict"]
        assert file.stem.endswith(f"-{found}")


@pytest.mark.slow
@pytest.mark.parametrize("clock", DECLARED["clock"].kind.choices)
@pytest.mark.parametrize("scoring", DECLARED["scoring"].kind.choices)
def test_every_scoring_rule_pays_between_value_and_opening_price(town, scoring, clock):
    run = auction.run(town, max_channel=18, scoring=scoring, clock=clock)
    winners = run.stations.query("outcome == 'winner'")
    assert winners.payment.between(winners.value, 900 * winners.volume).all()
    assert (winners.payment < 900 * winners.volume).any()
    assert (run.cost == auction.run(town, max_channel=18, clock=clock).cost) == (scoring == "fcc")


def test_a_budget_lowers_prices_or_cancels():
    given = {"values": LINE / "values.csv", "clock": "continuous"}
    assert auction.run(LINE, budget="1e6", **given).cost == 800_000
    assert auction.run(LINE, budget=700_000, **given).payments == {1: 350_000, 3: 350_000}
    cancelled = auction.run(LINE, budget=500_000, **given)
    assert (cancelled.summary["cancelled"], cancelled.cost) == (True, 0)


def test_impairing_stations_are_fewest_and_then_smallest(tmp_path):
    line = co_channel({s: [14] for s in range(1, 6)}, [(1, 2), (2, 3), (4, 5)])
    people = {1: 10, 2: 10**6, 3: 10, 4: 70, 5: 80}
    given = market(tmp_path, line, dict.fromkeys(people, 10**9), population=people)
    run = auction.run(**given)
    assert list(run.stations.query("outcome == 'impairing'").facility_id) == [2, 4]
    assert (run.cost, run.summary["impairing_proved"]) == (0, True)


def test_canadians_stop_a_channel_lower_and_are_tried_again(tmp_path):
    given = market(tmp_path, Small({1: [29], 2: [29]}, []), {2: 5}, country={1: "CA"})
    run = auction.run(final_max_channel=31, **given)
    assert list(run.stages.impairing) == [1, 0]
    assert run.plan == {1: 29, 2: 29}


def test_withholding_shows_each_owners_payoff(cli, tmp_path):
    values = {1: 100_000, 2: 200_000, 3: 500_000, 4: 700_000}
    given = market(tmp_path, co_channel({s: [14, 15] for s in values}), values)
    given["data"].save(tmp_path / "data")
    (tmp_path / "withhold.txt").write_text("2\n")
    (tmp_path / "owners.csv").write_text("FacID,Owner\n1,=Acme\n2,=Acme\n")
    flags = ("--withhold", "withhold.txt", "--owners", "owners.csv", "--clock", "continuous")
    assert cli("auction", "run", "data", "--values", "values.csv", *flags, "--out", "r").code == 0
    acme = records(tmp_path / "r/owners.csv")[0]  # sells one at 700,000, or two at 500,000
    assert list(acme.values()) == ["'=Acme", "2", "1", "600000", "700000"]


def test_a_choice_may_be_in_any_letter_case(town):
    assert auction.run(town, scoring="FCC").summary["settings"]["scoring"] == "fcc"


def test_a_mistyped_setting_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'max_channel'"):
        auction.run(max_chanel=29)


def test_a_run_that_rests_on_timeouts_says_so_and_names_a_flag(town):
    greedy, exact = (
        auction.run(town, max_channel=17, **own).summary
        for own in ({"checker": "greedy"}, {"effort": "exact"})
    )
    assert "100% of the cost rests on timeouts" in greedy["notices"][-1]
    assert "--checker portfolio" in greedy["notices"][-1]
    assert not any("timeouts" in notice for notice in exact["notices"])


@pytest.mark.parametrize("clock", ["rounds", "continuous"])
@pytest.mark.parametrize(("opening", "bidders"), [(150, 1), (2000, 3)])
def test_a_schedule_of_ones_own_sets_the_opening_offers(tmp_path, clock, opening, bidders):
    class Opening(auction.Scoring):
        def score(self, bidder, bid, rejected):
            return bid / 1000

        def schedule(self):
            return [opening, 100, 0]

    small = co_channel({1: [14], 2: [14], 3: [15]}, [(1, 2)])
    given = market(tmp_path, small, {1: 120_000, 2: 150_001, 3: 2_000_000})
    run = auction.run(**given, scoring=Opening(), clock=clock)
    offers = run.paths.query("reason == 'opening offer'").price
    assert list(offers) == [1000 * opening] * bidders
    # One station wins at its opening offer, unless a continuous clock stops at station 2's value.
    assert run.cost == (150_001 if (clock, opening) == ("continuous", 2000) else 1000 * opening)
    assert auction.audit(given["data"], run).faults == ()


def test_moved_stations_populations_are_not_called_people(cli, town):
    said = cli("auction", "run", town, "--minimise-moves", "--effort", "quick").out
    assert "a viewer counting once for each station" in said
    assert "people" not in said


@pytest.mark.slow
def test_no_enum_is_handed_to_numpy(town, monkeypatch):
    """Numpy asks an operand's class for its hooks, and drops any error from that, even Ctrl-C."""
    asked_from = set()

    def watched(cls, name):
        if name.startswith("__array"):
            caller = inspect.currentframe().f_back
            asked_from.add(f"{caller.f_code.co_filename}:{caller.f_lineno}")
        raise AttributeError(name)

    monkeypatch.setattr(type(repacker.Band), "__getattr__", watched, raising=False)
    auction.run(town, max_channel=29, final_max_channel=31, vhf=True, scoring="interference")
    auction.audit(town, auction.run(town, max_channel=18, minimise_moves=True))
    auction.vcg(town, max_channel=18, effort="quick", workers=1)
    assert asked_from == set()
    np.zeros(1) + repacker.Band.UHF
    assert len(asked_from) == 1
