"""Every command's help describes each flag under a topic, and ends with an example that runs."""

import re
import shlex
from pathlib import Path

import click
import pytest

import auction.cli
import repacker.cli

GROUPS = {"auction": auction.cli.group, "repacker": repacker.cli.group}
COMMANDS = [(program, name) for program, group in GROUPS.items() for name in group.commands]


def examples(cli, *words):
    _, heading, lines = cli(*words, "--help").out.rpartition("\n  Example:\n")
    assert heading
    return [shlex.split(line) for line in lines.splitlines()]


@pytest.mark.parametrize(("program", "name"), COMMANDS)
def test_each_flag_is_described_once_under_a_topic(cli, program, name):
    by_topic, _, other = cli(program, name, "--help").out.partition("\nOther:\n")
    for option in GROUPS[program].commands[name].params:
        if isinstance(option, click.Option):
            assert re.match(r"[^[]{8,}\.", option.help or ""), option.name
            assert len(re.findall(rf"^  {option.opts[0]}(?![\w-])", by_topic, re.MULTILINE)) == 1
    assert re.findall(r"--[\w-]+", other.partition("Example:")[0]) == ["--help"]
    assert [words[:2] for words in examples(cli, program, name)] == [[program, name]]


@pytest.mark.slow
def test_the_examples_run(cli):
    Path("study.toml").write_text("data = 'market'\nseeds = [1]\n[treatments.a]\n")
    Path("owners.csv").write_text("FacID,Owner\n" + "".join(f"{n},Acme\n" for n in (1, 2, 3)))
    first = [("repacker", "generate"), ("auction", "run")]
    needs_the_network = [("repacker", "fetch")]
    for command in [*first, *(each for each in COMMANDS if each not in first + needs_the_network)]:
        for words in examples(cli, *command):
            said = cli(*words)
            assert said.code == 0, (words, said.err)


@pytest.mark.parametrize("program", GROUPS)
def test_the_list_of_commands_cuts_no_sentence_short(cli, program):
    assert "..." not in cli(program, "--help").out.partition("Commands:")[2]
    assert {words[0] for words in examples(cli, program)} == {program}
