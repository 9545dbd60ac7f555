import json
import random
from pathlib import Path

import pytest

import auction
from repacker import InputError
from tests.auction.auditing.forger import Forger
from tests.auction.auditing.random_runs import TABLES, Trial, random_trial
from tests.auction.own_code import Moody, RandomRule, by_neighbors, random_code

CODE = ("scoring", "bidder", "value_model", "reserve", "revenue_model")
RULES = """
import pathlib, auction
pathlib.Path("ran").touch()

def flatter(market, power=1.0):
    return auction.Weighted({s: max(round(v**power), 1) for s, v in market.volumes.items()})

def by_population(market, rng):
    return {s: market.stations[s].population * rng.uniform(1, 20) for s in market.volumes}
"""
FLAGS = ("--scoring", "rules.py:flatter", "--value-model", "rules.py:by_population")


def check_trial(seed, folder):
    plain = random_trial(seed, folder, checker="portfolio")
    trial = Trial(plain.data, random_code(random.Random(seed), plain.settings))
    run = trial.run()
    given = {name: trial.settings[name] for name in (*TABLES, *CODE) if name in trial.settings}
    found = auction.audit(trial.data, run, **given)
    assert (found.faults, found.unchecked) == ((), 0), (seed, trial.settings)
    assert not any("folder" in left or "replayed" in left for left in found.left)
    assert trial.audit(run).faults == (), (seed, trial.settings)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 120, 30))
def test_any_design_with_a_users_code_is_replayed_to_the_dollar(first, tmp_path):
    for seed in range(first, first + 30):
        check_trial(seed, tmp_path)


@pytest.mark.parametrize("forgery", ["raise_payment", "raise_whole_path"])
def test_a_forged_price_is_caught_with_the_rule(town, forgery):
    forger = Forger(auction.run(town, max_channel=18, scoring=RandomRule))
    assert auction.audit(town, forger.run, scoring=RandomRule).conclusion == "all checked"
    getattr(forger, forgery)()
    assert not auction.audit(town, forger.run, scoring=RandomRule).passed


@pytest.mark.parametrize(
    ("name", "code", "other"),
    [
        ("scoring", RandomRule, auction.Weighted()),
        ("bidder", Moody, auction.Truthful),
        ("value_model", by_neighbors, lambda market: dict.fromkeys(market.volumes, 10**6)),
    ],
)
def test_other_code_is_a_fault(town, name, code, other):
    run = auction.run(town, max_channel=18, **{name: code})
    (fault,) = auction.audit(town, run, **{name: other}).faults
    assert fault.endswith("is not as it was in the run")
    with pytest.raises(InputError, match="was given, but the run had"):
        auction.audit(town, auction.run(town), **{name: code})


@pytest.fixture
def with_rules(cli, town):
    Path("rules.py").write_text(RULES)
    words = ("--max-channel", 18, "--option", "power=0.8", "--out", "run", "--json")
    summary = cli("auction", "run", town, *FLAGS, *words).json
    Path("ran").unlink()
    return summary


def test_the_command_proves_every_dollar_with_the_runs_options(cli, town, with_rules):
    for more in ((), ("--option", "power=0.8")):
        found = cli("auction", "audit", town, "run", *FLAGS, *more, "--json").json
        assert (found["conclusion"], found["proved"]) == ("all checked", with_rules["cost"])
    refusal = cli("auction", "audit", town, "run", *FLAGS, "--option", "power=1").refusal
    assert "the run had 0.8" in refusal
    Path("rules.py").write_text(RULES + "# changed")
    said = cli("auction", "audit", town, "run", *FLAGS)
    assert (said.code, "is not that of rules.py:flatter" in said.out) == (1, True)


def test_no_command_runs_the_code_that_a_folder_names(cli, town, with_rules):
    found = cli("auction", "audit", town, "run", "--json").json
    assert (found["passed"], found["proved"]) == (True, 0)
    assert cli("auction", "report", "run").code == 0
    assert "--scoring rules.py:flatter" in Path("run/report.html").read_text()
    assert cli("auction", "explain", town, "run", 1).code == 0
    for name in (*CODE, "checker"):
        forged = with_rules | {"settings": with_rules["settings"] | {name: "rules.py:flatter"}}
        Path("run/summary.json").write_text(json.dumps(forged))
        assert "is damaged" in cli("auction", "audit", town, "run").refusal
    assert not Path("ran").exists()


@pytest.mark.parametrize("seed", [1156, 1230, 1393, 1491])
def test_without_the_code_a_proof_about_a_move_or_visitors_is_not_taken_for_another(seed, tmp_path):
    check_trial(seed, tmp_path)
