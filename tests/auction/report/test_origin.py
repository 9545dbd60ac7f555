"""What a report opens with, and whether its command does repeat the result."""

import html
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import auction
import repacker
from auction.report import origin
from auction.report.key_figures import of_run, of_study
from auction.report.station_map import map_data
from repacker.support.display import money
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
    assert command.line == "auction run DATA --seed 1 --values VALUES --checker CHECKER"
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


def test_each_doubt_stands_beside_the_cost():
    data = replace(repacker.load(LINE), synthetic=False)
    settings = {"values": LINE / "values.csv", "clock": "continuous"}

    def cost(**more):
        return of_run(auction.run(data, **settings, **more))[0]

    assert (cost().figure, cost().doubts) == ("$800k", [])
    assert cost(checker="greedy").doubts[0].startswith("Rests on timeouts: 100.0%")
    assert "1 impairing station," in cost(withhold=[1, 2]).doubts[0]
    assert "cancelled" in cost(budget=1).doubts[0]


def test_an_unproved_vcg_is_qualified_in_its_cost_and_its_areas():
    run = auction.vcg(LINE, values=LINE / "values.csv")
    assert of_run(run)[2].doubts == []
    run.summary.update(optimal=False, cost_bounds=[900_000, 1_500_000])
    cost, _, area = of_run(run)
    assert cost.figure == "$900k to $1.5m"
    assert "not proved" in area.doubts[0]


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


def test_a_model_with_real_places_has_outlines(town):
    data = repacker.load(town)
    assert map_data(auction.run(data))["mainland"] == []
    table = {station: replace(facts, dma="Tulsa, OK") for station, facts in data.stations.items()}
    assert map_data(auction.run(replace(data, stations=table)))["mainland"]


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
    assert "None is paid, as the auction was canceled." in page
    assert "Only the last is paid" not in page


@pytest.mark.slow
def test_a_study_that_changes_loses_its_old_report(cli, town, tmp_path):
    (tmp_path / "s.toml").write_text(f"data = '{town}'\nmax_channel = 18\n[treatments.a]")
    batch = ("auction", "batch", "s.toml", "--out", "out", "--workers", 1, "--seeds")
    cli(*batch, 1)
    page = auction.write_report(tmp_path / "out", plots="svg")
    (tmp_path / "out/plots/mine.svg").write_text("mine")
    cli(*batch, 1)
    assert page.exists()
    assert "`auction report` writes a new one" in cli(*batch, 2).err
    assert not page.exists()
    assert [file.name for file in (tmp_path / "out/plots").iterdir()] == ["mine.svg"]
    page.write_text("mine")
    cli(*batch, 3)
    assert page.read_text() == "mine"


@pytest.mark.slow
def test_the_withholding_page_names_subsets_by_call_sign(tmp_path):
    line = ROOT / "data" / "three-stations"
    auction.withhold(line, tmp_path, owners={1: "Acme", 2: "Acme"}, workers=1)
    page = auction.write_report(tmp_path).read_text()
    assert "withhold WEST MIDDLE" in page
    assert not re.search(r">withhold \d", page)
