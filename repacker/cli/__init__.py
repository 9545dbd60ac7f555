"""The `repacker` command. Commands import what they need when they run, so `--help` is quick."""

import click

from repacker import __version__
from repacker.cli import checking, data, optimising
from repacker.cli.common import run_command

_COMMANDS = (data.info, checking.check, checking.verify, checking.export)
_OPTIMISERS = (optimising.assign, optimising.clear)


@click.group(
    "repacker",
    commands=[*_COMMANDS, *_OPTIMISERS, data.subset, data.generate, data.fetch],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def group() -> None:
    """Decide whether TV stations fit into fewer channels.

    DATA is a folder or a zip with Domain.csv and Interference_Paired.csv.
    """


def main() -> None:
    run_command(group)
