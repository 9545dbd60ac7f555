"""What the `repacker` and `auction` commands share: flags, exit codes, errors and output."""

import gc
import io
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import click

from repacker.cli.help import Command, Topics, example
from repacker.files.layouts import LAYOUT_HELP, LAYOUTS
from repacker.support.errors import InputError, printable
from repacker.support.garbage import seldom_collected
from repacker.support.limits import MAX_CHANNEL, MAX_WHOLE
from repacker.support.users_errors import is_users_error, users_traceback

# Exit codes.
SUCCESS = 0
PROVED_NO = 1  # the stations do not fit, or the plan is unlawful
BAD_INPUT = 2
TIMEOUT = 3
USERS_ERROR = 4  # the user's own code raised an exception
BUG = 70
INTERRUPTED = 130
BROKEN_PIPE = 141

PATH = click.Path(path_type=Path)
CHANNEL = click.IntRange(1, MAX_CHANNEL)
Decorator = Callable[[Any], Any]
_LABEL_WIDTH = 18


def options(*decorators: Decorator) -> Decorator:
    """Join click's decorators into one, which acts as if they were written in this order."""

    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


# The headings of every `repacker` command's help. A flag stands under the first that lists it.
REPACKER_TOPICS: Topics = {
    "The question": (
        "--max-channel --home-band --only --domains --problem --previous --keep --weight"
    ),
    "The search": "--checker --checker-command --effort --timeout --time-limit --seed",
    "Reading DATA": "--layout --stations",
    "Output": "--explain --core --format --out --list --overwrite --progress --json",
}


def command(*examples: str, topics: Topics = REPACKER_TOPICS) -> Callable[[Any], click.Command]:
    """Make a function a command, whose help has its flags by topic and ends with the examples."""
    return click.command(cls=Command, topics=topics, epilog=example(*examples))


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace an earlier result.")
progress_option = click.option(
    "--progress/--no-progress", default=None, help="Show progress.  [default: on a terminal]"
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(0, MAX_WHOLE),
    default=1,
    show_default=True,
    help="Steers the search. The same seed gives the same result.",
)
reading_options = options(
    click.option("--layout", type=click.Choice(LAYOUTS), help=LAYOUT_HELP),
    click.option("--stations", type=PATH, help="A station table other than the one in DATA."),
)


def run_command(command: click.Command) -> NoReturn:
    """Run a command line, and exit with its code."""
    _prepare_streams()
    _tune_interpreter()
    with seldom_collected():
        code = _exit_code_of(command)
        gc.freeze()  # spares the interpreter a last sweep of the compiler's objects
    sys.exit(code)


def _exit_code_of(command: click.Command) -> int:
    """Run the command, and report any failure. None may give 1, which stands for a proof."""
    try:
        with command.make_context(command.name, sys.argv[1:] or ["--help"]) as context:
            code: int = command.invoke(context) or SUCCESS
        sys.stdout.flush()
    except click.exceptions.Exit as done:
        return done.exit_code
    except KeyboardInterrupt:
        return fail("interrupted", INTERRUPTED)
    except Exception as error:
        return _report(error)
    return code


def _report(error: Exception) -> int:
    """Print the error that ended a command, and return the exit code for it."""
    if is_users_error(error):
        print(users_traceback(error), file=sys.stderr)
        return USERS_ERROR
    if isinstance(error, click.ClickException):
        return fail(" ".join(error.format_message().split()), BAD_INPUT)
    if isinstance(error, InputError):
        return fail(str(error), BAD_INPUT)
    if isinstance(error, BrokenPipeError):
        # Python flushes standard output as it exits, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    if isinstance(error, OSError):
        return fail(f"{error.filename or 'output'}: {error.strerror or error}", BAD_INPUT)
    if isinstance(error, MemoryError):
        return fail("out of memory", BAD_INPUT)
    traceback.print_exception(error)
    return BUG


def _tune_interpreter() -> None:
    """Make the settings that speed a command up, which a library must leave to its caller."""
    # A search that is back from a kernel must not wait for the prover.
    sys.setswitchinterval(0.0005)
    # OpenBLAS's threads are unused here, and slow to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _prepare_streams() -> None:
    """See that the standard streams are open, and that no character can make printing fail."""
    _open_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _open_closed_streams() -> None:
    """Lead closed streams to the null device, so that no result file gets their descriptors."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)  # the lowest that is free: the stream's
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, closefd=False))


def fail(message: str, code: int) -> int:
    """Print an error in one line, if that can be done, and return the exit code."""
    with suppress(OSError):
        print(f"error: {printable(message)}", file=sys.stderr)
    return code


def show(content: object, text: str, as_json: bool) -> None:
    """Print a command's result: its content as JSON, or else its text."""
    print(json.dumps(content, indent=2) if as_json else text)


def shows_progress(progress: bool | None) -> bool:
    """Say whether to show progress: as the flag says or, without one, on a terminal."""
    return sys.stderr.isatty() if progress is None else progress


def aligned(rows: Iterable[tuple[str, object]]) -> str:
    """Return a line for each label and value, with the values in a column."""
    return "\n".join(f"{label:<{_LABEL_WIDTH}}{value}" for label, value in rows)


def plan_text(plan: Mapping[int, int]) -> str:
    """Return a plan as `--previous` takes it: `1:14,2:15`."""
    return ",".join(f"{station}:{channel}" for station, channel in plan.items())


def count_given(*flags: object) -> int:
    """Count the flags that the user gave, of some that are None by default."""
    return len([flag for flag in flags if flag is not None])
