"""The `auction` command. Commands import what they need when they run, so `--help` is quick."""

import click

from auction.cli import inspecting, runs, studies
from repacker import __version__
from repacker.cli.common import run_command
from repacker.cli.help import example


@click.group(
    "auction",
    commands=[
        runs.run,
        runs.vcg,
        runs.compare,
        inspecting.audit,
        inspecting.explain,
        studies.batch,
        studies.withhold,
        studies.report,
    ],
    epilog=example("auction run market --out run", "auction report run"),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def group() -> None:
    """Simulate the FCC's reverse auction of TV spectrum.

    DATA is a folder or a zip with Domain.csv, Interference_Paired.csv and a station table.
    """


def main() -> None:
    """Run the command line, and exit with its code."""
    run_command(group)
