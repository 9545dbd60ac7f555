"""What a report says was run, and whether its command does repeat the result."""

import html
import re
import shlex
import shutil
from pathlib import Path

import pytest

import auction
import repacker
from auction.report import origin
from auction.report.studies.study_key_figures import of_study
from tests.support import ROOT, contents

LINE = ROOT / "data" / "three-stations"


def command_on(page):
    return html.unescape(re.search(r'<pre id="command">(.*?)</pre>', page.read_text())[1])


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--clear-mhz 108 --seed 4 --value-model bid-data --effort quick",
        "--stage-channels 18,22 --revenues 1,9e9 --fixed-costs 0 --early-stopping --vhf",
        "--max-channel 20 --timeout 30 --effort standard --opening-price 612.5 --participation 0",
        "--final-clear-mhz 108 --checker greedy --scoring uniform --raise-clock --budget 9e9",
        "--max-channel 22 --withhold 'my $list.txt' --layout explicit --min-decrement 2.5",
    ],
)
def test_a_run_s_command_writes_the_same_folder(cli, town, flags):
    shutil.copytree(town, "-a town; echo")
    Path("my $list.txt").write_text("3\n")
    cli("auction", "run", "./-a town; echo", *shlex.split(flags), "--out", "first")
    command = origin.run_command(auction.load_run("first"))
    assert command.lacks == []
    assert cli(*shlex.split(command.line), "--out", "again").code == 0
    assert contents(Path("again")) == contents(Path("first"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["vcg", "compare"])
def test_the_command_on_the_page_repeats_vcg_and_a_comparison(cli, name):
    values = LINE / "values.csv"
    cli("auction", name, LINE, "--values", values, "--time-limit", 90, "--out", "first")
    first = contents(Path("first"))
    command = command_on(auction.write_report("first"))
    assert cli(*shlex.split(command), "--out", "again").code == 0
    assert contents(Path("again")) == first


def test_a_command_says_what_it_cannot_name():
    assert origin.run_command(auction.run(checker="greedy")).line == (
        "auction run --seed 1 --checker greedy"
    )
    data = repacker.generate(10)
    values = dict.fromkeys(data.stations, 5)
    run = auction.run(data, values=values, bidder=auction.Truthful(), checker=repacker.make_checker)
    command = origin.run_command(run)
    assert (
        command.line
        == "auction run DATA --seed 1 --values VALUES --checker CHECKER --bidder BIDDER"
    )
    assert command.lacks == ["data", "values", "checker", "bidder"]


def test_the_sentence_names_the_data_target_values_and_seed(town):
    run = auction.run(town, stage_channels=[18, 22], value_model="bid-data", seed=7, vhf=True)
    assert origin.run_sentence(run) == (
        "This is the clock auction on town (24 stations), clearing the TV channels above 22 after "
        "2 stages that began at channel 18, with values drawn from the bid-data model, and seed 7."
    )
    assert (
        "(3 UHF stations), clearing the TV channels above 29, with the values of values.csv"
        in origin.run_sentence(auction.run(LINE, values=LINE / "values.csv"))
    )


@pytest.mark.slow
def test_a_study_s_page_has_its_command_and_its_answers(cli):
    Path("s.toml").write_text(
        f"data = '{LINE}'\nvalues = '{LINE / 'values.csv'}'\nclock = 'continuous'\n"
        "seeds = [1, 2]\n[vary]\nvalue_scale = [0.5]\n"
    )
    cli("auction", "batch", "s.toml", "--workers", 1, "--out", "study")
    assert (
        command_on(auction.write_report("study")) == "auction batch s.toml --workers 1 --out study"
    )
    study = auction.load_study("study")
    assert origin.study_sentence(study).endswith(
        "seeds 1-2. It is compared with one other design, from a sweep of value_scale."
    )
    assert [answer.figure for answer in of_study(study)] == ["$800k", "$400k"]
    assert origin.study_command(auction.batch("s.toml", "study")) is None
