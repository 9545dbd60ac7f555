import math
import os
import shutil
import statistics
import subprocess
from dataclasses import replace

import pytest

import auction
import repacker
from auction.market.values import draw_values
from auction.market.volumes import interference_counts
from auction.settings import DECLARED
from repacker import Band, InputError, Result, Station, Verdict
from tests.support import ROOT, Small, co_channel, command, contents, market, records

LINE = ROOT / "data" / "three-stations"


def test_section_2_by_hand():
    """Values per unit of volume are 200, 400 and 300: station 2 exits at a base price of 400."""
    given = {"values": LINE / "values.csv", "max_channel": 14}
    assert auction.run(LINE, clock="continuous", **given).payments == {1: 400_000, 3: 400_000}
    last_two = {int(1000 * 900 * 0.95**rounds) for rounds in (15, 16)}
    assert set(auction.run(LINE, **given).payments.values()) <= last_two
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


@pytest.mark.parametrize("clock", DECLARED["clock"].kind)
@pytest.mark.parametrize("scoring", DECLARED["scoring"].kind)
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


def test_value_models():
    stations = [Station(s, 30, population=1000) for s in range(4000)]
    logs = [math.log(draw_values("lognormal", s, 1)[Band.UHF] / 6000) for s in stations]
    assert math.exp(statistics.median(logs)) == pytest.approx(1.78, rel=0.06)
    assert statistics.stdev(logs) == pytest.approx(1, rel=0.05)
    drawn = [draw_values("bid-data", s, 1) for s in stations]
    assert statistics.fmean(v[Band.UHF] < 290_360 for v in drawn) == pytest.approx(0.7, abs=0.03)
    assert all(v[Band.UHF] >= v[Band.HIGH_VHF] >= v[Band.LOW_VHF] for v in drawn)
    flows = [draw_values("cash-flow", s, 1, [20, 10, 0])[Band.UHF] for s in stations]
    assert statistics.fmean(flows) == pytest.approx(200e6, rel=0.02)


def test_a_stations_draw_depends_only_on_the_seed_and_its_id(town):
    data = repacker.load(town)
    whole, part = (
        auction.run(d, seed=5).stations.set_index("facility_id").value
        for d in (data, data.only(range(10, 20)))
    )
    assert part.equals(whole[part.index])


def test_volumes_from_a_file_or_the_formula(tmp_path):
    rules = [((1, 14), (2, 14)), ((1, 14), (2, 15)), ((1, 15), (2, 15)), ((1, 15), (3, 15))]
    given = market(
        tmp_path, Small({s: [14, 15] for s in (1, 2, 3)}, rules), dict.fromkeys((1, 2, 3), 1)
    )
    data = given["data"]
    assert interference_counts(data) == {1: 3, 2: 2, 3: 1}
    bare = replace(data, stations={s: replace(f, volume=None) for s, f in data.stations.items()})
    assert list(auction.run(bare).stations.volume) == [898, 733, 519]
    (tmp_path / "v.csv").write_text("FacID,Volume\n1,5\n2,6\n3,7\n")
    assert list(auction.run(data, volumes=tmp_path / "v.csv").stations.volume) == [5, 6, 7]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--max-channel 3", "impossible target"),
        ("--max-channel 29 --clear-mhz 84", "cannot be used together"),
        ("--clear-mhz 85", "not on the band plan"),
        ("--max-channel 30 --final-max-channel 36", "channel 30 is not on the band plan"),
        ("--max-channel 36 --final-max-channel 29", "below the first"),
        ("--final-max-channel 36 --revenues 1e9,2e9", "too few revenues"),
        ("--revenues 1,000,000", "commas separate the revenues"),
        ("--early-stopping", "needs --revenues"),
        ("--vhf --clock continuous", "needs --clock rounds"),
        ("--values v.csv --value-model bid-data", "cannot be used together"),
        ("--budget -5", "budget -5 is outside"),
        ("--chekcer sat", "--checker"),
    ],
)
def test_bad_flags_are_refused_before_the_data_is_opened(cli, tmp_path, flags, cause):
    assert cause in cli("auction", "run", "missing", *flags.split()).refusal
    assert list(tmp_path.iterdir()) == []


def test_a_choice_may_be_in_any_letter_case(town):
    assert auction.run(town, scoring="FCC").summary["settings"]["scoring"] == "fcc"


def test_a_mistyped_setting_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'max_channel'"):
        auction.run(max_chanel=29)
