"""The layout of `--help`: a command's flags by topic, and then an example."""

from collections.abc import Mapping
from typing import Any

import click

Topics = Mapping[str, str]  # for each heading, its flags with spaces between them
OTHER_TOPIC = "Other"  # the heading of `--help` itself, and of any flag without a topic


class Command(click.Command):
    """A command whose help has a section for each topic. Its `epilog` is an example."""

    def __init__(self, *args: Any, topics: Topics, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.topics = topics

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write a section for each topic of which the command has a flag."""
        records = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                records[parameter.opts[0]] = record
        sections = {}
        for topic, flags in self.topics.items():
            sections[topic] = [records.pop(flag) for flag in flags.split() if flag in records]
        sections[OTHER_TOPIC] = list(records.values())
        for topic, section in sections.items():
            if section:
                with formatter.section(topic):
                    formatter.write_dl(section)


def example(*lines: str) -> str:
    """Return an epilog that shows some commands, each on one line however narrow the terminal."""
    indented = [f"  {line}" for line in lines]
    return "\n".join(["\b", "Example:", *indented])
