import hashlib
import subprocess
import sys
from pathlib import Path

import pytest

import auction
import repacker
from repacker import InputError
from repacker.support.notices import warnings_among
from tests.support import contents

RULES = """
from __future__ import annotations
import dataclasses, sys
import auction, repacker
from helpers import raised

def flatter(market, power=1.0):
    return auction.Weighted({s: raised(v, power) for s, v in market.volumes.items()})

def by_population(market, rng):
    return {s: market.stations[s].population * rng.uniform(1, 20) for s in market.volumes}

@dataclasses.dataclass
class Cautious(auction.Truthful):
    margin: float

    def bid(self, licence, held, offers):
        return auction.Bid(held if offers[held] >= self.margin * licence.value else licence.home)

class Plain:
    def __init__(self, constraints, timeout=None):
        self.check = repacker.make_checker(constraints, limit=repacker.Limit(timeout=timeout)).check

equal = auction.Weighted()

class Broken(auction.Scoring):
    def __init__(self, how="divide"):
        self.how = how

    def score(self, bidder, bid, rejected):
        if self.how == "open":
            open("absent.csv")
        if self.how == "misuse":
            auction.Weighted({1: 0})
        if self.how == "exit":
            sys.exit(0)
        return None if self.how == "nothing" else bid / (5 - len(rejected))
"""
HELPERS = "def raised(volume, power):\n    return max(round(volume**power), 1)\n"
ALL_FOUR = {
    "scoring": "rules.py:flatter",
    "value_model": "rules.py:by_population",
    "bidder": "rules.py:Cautious",
    "checker": "rules.py:Plain",
}


@pytest.fixture
def rules(cli):
    Path("rules.py").write_text(RULES)
    Path("helpers.py").write_text(HELPERS)


def write_study(town, text, path="study.toml"):
    Path(path).write_text(f'data = "{town}"\nmax_channel = 18\nseeds = [1, 2]\n{text}')


def test_a_run_records_its_code_and_repeats(cli, rules, town):
    flags = [f"--{name.replace('_', '-')}={code}" for name, code in ALL_FOUR.items()]
    words = ("run", town, "--max-channel=18", *flags, "--option", "margin=1.1", "--json")
    summary = cli("auction", *words, "--out", "run").json
    assert {name: code["name"] for name, code in summary["code"].items()} == ALL_FOUR
    assert summary["code"]["scoring"]["options"] == {"power": 1.0}
    assert summary["code"]["bidder"]["options"] == {"margin": 1.1}
    assert summary["code"]["bidder"]["source_hash"] == hashlib.sha256(RULES.encode()).hexdigest()
    auction.run(town, max_channel=18, **ALL_FOUR, options={"margin": 1.1}).save("again")
    assert contents(Path("run")) == contents(Path("again"))
    assert "helpers" not in sys.modules


def test_a_rule_that_restates_the_fccs_gives_its_result(rules, town):
    for more in ({}, {"vhf": True}, {"clock": "continuous"}):
        own = auction.run(town, max_channel=18, scoring="rules.py:flatter", **more)
        assert own.rows == auction.run(town, max_channel=18, **more).rows


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--scoring rules.py:flater", "rules.py: defines no 'flater'; did you mean 'flatter'?"),
        ("--scoring rules.py:sys", "sys is no scoring rule"),
        ("--scoring rules.py:by_population", "by_population: scoring must be a Scoring"),
        ("--scoring rules.py:flatter --option pwer=1", "did you mean 'power'?"),
        ("--scoring rules.py:equal --option power=1", "power is not a parameter of"),
        ("--scoring rules.py:Broken --option how=nothing", "score must be a number, not None"),
        ("--bidder rules.py:Cautious", "needs the option margin"),
        ("--bidder rules.py:flatter", "the bidder's bid must be a function"),
        ("--checker rules.py:flatter", "does not make a checker"),
        ("--value-model rules.py:flatter", "rules.py:flatter must be"),
    ],
)
def test_code_that_does_not_fit_is_refused(cli, rules, town, flags, cause):
    assert cause in cli("auction", "run", town, *flags.split()).refusal


@pytest.mark.parametrize(
    ("how", "error"),
    [
        ("divide", "ZeroDivisionError"),
        ("open", "FileNotFoundError"),
        ("misuse", "InputError"),
        ("exit", "sys.exit(0)"),
    ],
)
def test_an_error_shows_the_users_traceback_and_names_the_run(cli, rules, town, how, error):
    flags = ("--scoring", "rules.py:Broken", "--option", f"how={how}", "--seed", 7)
    said = cli("auction", "run", town, *flags)
    first, second, *_ = said.err.splitlines()
    assert (said.code, first) == (4, "Traceback (most recent call last):")
    assert second.endswith("in score")
    for words in (error, "your own code: the scoring rule rules.py:Broken", "with seed 7"):
        assert words in said.err


def test_so_does_a_file_that_cannot_be_run(cli, town):
    Path("bad.py").write_text("x = (\n")
    said = cli("auction", "run", town, "--scoring", "bad.py:x")
    assert (said.code, "SyntaxError" in said.err, 'bad.py", line 1' in said.err) == (4, True, True)


def test_python_gets_the_error_in_its_own_type(rules, town):
    with pytest.raises(ZeroDivisionError, match="the run with seed 1"):
        auction.run(town, scoring="rules.py:Broken")


def test_a_checker_is_told_the_timeout_or_else_there_is_a_warning(town):
    told = []

    def timed(constraints, timeout=None):
        told.append(timeout)
        return repacker.make_checker(constraints)

    assert warnings_among(auction.run(town, checker=timed, timeout=3).summary["notices"]) == []
    assert told == [3]
    run = auction.run(town, checker=repacker.make_checker, timeout=3)
    assert "a parameter timeout" in warnings_among(run.summary["notices"])[0]


@pytest.mark.parametrize(
    "checker",
    [
        lambda market: repacker.make_checker(market.constraints),
        lambda depth=3: repacker.make_checker,
        lambda c, rng="kept": repacker.make_checker(c, seed=len(rng)),
    ],
)
def test_a_checker_may_be_made_in_several_ways(town, checker):
    settings = {"stage_channels": [17, 19], "vhf": True}
    assert auction.run(town, checker=checker, **settings).summary["winners"] > 0


def test_a_scoring_rule_and_a_value_model_draw_apart(town):
    draws = {}

    def rule(rng):
        draws["rule"] = rng.random()
        return auction.Weighted()

    def model(market, rng):
        draws["model"] = rng.random()
        return dict.fromkeys(market.volumes, 10**6)

    auction.run(town, scoring=rule, value_model=model)
    assert draws["rule"] != draws["model"]


@pytest.mark.slow
def test_a_sweep_over_code_and_options(cli, rules, town):
    Path("elsewhere").mkdir()
    for name in ("rules.py", "helpers.py"):
        Path(name).rename(f"elsewhere/{name}")
    vary = '[vary]\nscoring = ["fcc", "rules.py:flatter"]\noptions.power = [0.5, 1.0]\n'
    choose = '[choose]\nleast = "value_loss"\nfresh_seeds = [8, 9]\n'
    top = 'value_model = "rules.py:by_population"\n'
    write_study(town, top + vary + choose, "elsewhere/study.toml")
    words = ("auction", "batch", "elsewhere/study.toml", "--out", "out")
    assert cli(*words).code == 0
    study = auction.load_study("out")
    own = "scoring=rules.py:flatter, options.power="
    assert study.treatments == ["baseline", f"{own}0.5", f"{own}1.0"]
    costs = list(study.results.cost)
    assert costs[:2] == costs[4:6] != costs[2:4]
    alone = {name: f"elsewhere/{ALL_FOUR[name]}" for name in ("scoring", "value_model")}
    assert (
        auction.run(town, max_channel=18, seed=2, options={"power": 0.5}, **alone).cost == costs[3]
    )
    assert cli("auction", "report", "out").code == 0
    assert "already finished" in cli(*words).err
    Path("elsewhere/helpers.py").write_text(HELPERS.replace(", 1)", ", 22)"))
    assert "the code or options have changed" in cli(*words).err


def test_an_option_goes_only_to_the_code_that_takes_it(cli, rules, town):
    treatments = '[treatments.fcc]\n[treatments.own]\nscoring = "rules.py:flatter"\n'
    write_study(town, "options.power = 0.5\n" + treatments)
    assert cli("auction", "batch", "study.toml", "--dry-run").code == 0
    for text, line in [
        ("options.powr = 0.5\n" + treatments, 4),
        (treatments + "[vary]\noptions.powr = [1]", 8),
        (treatments.replace("fcc]", "fcc]\noptions.power = 1"), 5),
    ]:
        write_study(town, text)
        assert f"study.toml:{line}: " in cli("auction", "batch", "study.toml", "--dry-run").refusal


@pytest.mark.slow
def test_a_failed_run_is_named_and_the_others_go_on(cli, rules, town):
    write_study(town, '[treatments.fcc]\n[treatments.own]\nscoring = "rules.py:Broken"\n')
    said = cli("auction", "batch", "study.toml", "--out", "out", "--workers", 1)
    assert (said.code, said.err.count("Traceback"), said.err.count("len(rejected)")) == (1, 1, 1)
    for seed in (1, 2):
        assert f"treatment 'own', seed {seed} failed: an error in your own code" in said.err
    assert list(auction.load_study("out").results.treatment) == ["fcc", "fcc"]


@pytest.mark.slow
def test_withholding_and_the_comparison_take_code(cli, rules, town):
    own = {"max_channel": 18, "bidder": "rules.py:Cautious", "options": {"margin": 1.2}}
    first, second, *_ = auction.run(town, **own).payments
    study = auction.withhold(town, "out", owners={first: "A", second: "A"}, workers=1, **own)
    both = auction.run(town, withhold=[first, second], **own)
    assert (study.rows[0]["cost"], study.rows[-1]["cost"]) == (
        both.summary["truthful_cost"],
        both.cost,
    )
    assert auction.audit(town, both, bidder=own["bidder"]).conclusion == "all checked"
    flags = (
        "--scoring=rules.py:flatter",
        "--option=power=.5",
        "--value-model=rules.py:by_population",
    )
    said = cli("auction", "compare", town, "--max-channel=18", "--workers=1", *flags, "--json")
    assert said.json["value_loss_ratio"][0] >= 1


NOTEBOOK = """
import sys, auction
from helpers import raised

POWER = float(sys.argv[3])

class Flatter(auction.Weighted):
    def __init__(self, market):
        super().__init__({s: raised(v, POWER) for s, v in market.volumes.items()})

rules = [Flatter, auction.Weighted(), auction.Weighted({1: 9})]
study = {"data": sys.argv[1], "max_channel": 18, "seeds": [1, 2], "vary": {"scoring": rules}}
result = auction.batch(study, "out", scheduler=sys.argv[2] or None)
assert result.failures == [], result.failures
assert result.treatments[1:] == ["scoring=Flatter", "scoring=Weighted", "scoring=Weighted 3"]
alone = auction.run(sys.argv[1], max_channel=18, seed=2, scoring=Flatter)
assert result.rows[3]["cost"] == alone.cost
"""


def in_a_notebook(town, address, power):
    Path("notebook").mkdir(exist_ok=True)
    Path("notebook/helpers.py").write_text(HELPERS)
    words = [sys.executable, "-c", NOTEBOOK, town, address, power]
    return subprocess.run(words, cwd="notebook", capture_output=True, text=True).stderr


@pytest.mark.slow
def test_a_notebooks_class_runs_on_workers_and_resumes_until_it_changes(cli, town):
    assert in_a_notebook(town, "", "0.5") == in_a_notebook(town, "", "0.5") == ""
    assert "the code or options have changed" in in_a_notebook(town, "", "0.6")


@pytest.mark.slow
def test_a_cluster_needs_neither_the_file_nor_the_notebook(cli, town, cluster):
    address = cluster.scheduler()
    cluster.worker(address)
    assert "Error" not in in_a_notebook(town, address, "0.5")
    Path("notebook/own.py").write_text(
        HELPERS + RULES.split("raised\n", 1)[1].split("@")[0] + "import auction"
    )
    write_study(town, '[vary]\nscoring = ["own.py:flatter"]', "notebook/study.toml")
    costs = list(auction.batch("notebook/study.toml", "out", scheduler=address).results.cost)
    assert costs[:2] == costs[2:]


def test_what_cannot_be_sent_is_refused_with_the_cure(town, tmp_path):
    rule = auction.Weighted()
    rule.numbers = (number for number in range(3))
    with pytest.raises(InputError, match=r"cannot be sent to a worker .* FILE\.py:NAME"):
        auction.batch({"data": town, "seeds": [1], "vary": {"scoring": [rule]}}, tmp_path / "out")
