"""The `repacker` command. Commands import what they need when they run, so `--help` is quick."""

import click

from repacker import __version__
from repacker.cli import checking, data, optimising
from repacker.cli.common import run_command

_COMMANDS = (
    data.info,
    checking.check,
    checking.verify,
    checking.export,
    optimising.assign,
    optimising.clear,
    data.subset,
    data.generate,
    data.fetch,
)


@click.group(
    "repacker",
    commands=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def group() -> None:
    """Decide whether TV stations fit into fewer channels.

    DATA is a folder or a zip with Domain.csv and Interference_Paired.csv.
    """


def main() -> None:
    """Run the `repacker` command on the program's arguments."""
    run_command(group)
