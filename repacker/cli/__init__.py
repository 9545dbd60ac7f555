"""The `repacker` command. Commands import what they need when they run, so `--help` is quick."""

import click

from repacker import __version__
from repacker.cli import checking, data, optimising
from repacker.cli.common import run_command
from repacker.cli.help import example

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
    epilog=example("repacker generate market --stations 40", "repacker info market"),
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
