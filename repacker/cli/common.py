"""What both commands share: one-line errors, exit codes and output."""

import gc
import io
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import click

from repacker.checker import CHECKERS, EFFORTS
from repacker.errors import InputError, printable
from repacker.files.layouts import LAYOUTS
from repacker.limits import MAX_CHANNEL

BAD_INPUT, TIMEOUT, BUG, INTERRUPTED, BROKEN_PIPE = 2, 3, 70, 130, 141
PATH = click.Path(path_type=Path)
CHANNEL = click.IntRange(1, MAX_CHANNEL)
Decorator = Callable[[Any], Any]


def options(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace an earlier result.")
progress_option = click.option(
    "--progress/--no-progress", default=None, help="[default: on a terminal]"
)
seed_option = click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), default=1, show_default=True
)
reading_options = options(
    click.option("--layout", type=click.Choice(LAYOUTS), help="Override the detected layout."),
    click.option("--stations", type=PATH, help="A station table other than the one in DATA."),
)
checker_options = options(
    click.option("--checker", type=click.Choice(CHECKERS), default="portfolio", show_default=True),
    click.option(
        "--effort",
        type=click.Choice(list(EFFORTS)),
        help="Limit each check by counted work.  [default: standard, unless --timeout is given]",
    ),
    click.option("--timeout", type=float, metavar="SECONDS", help="Limit each check by the clock."),
)


def run_command(command: click.Command) -> NoReturn:
    """Run a command line. No failure may exit with 1, which `repacker check` uses for a proof."""
    _open_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(200_000, 20, 100)  # importing and reading make many objects and no garbage
    sys.setswitchinterval(
        0.0005
    )  # a search that is back from a kernel must not wait for the prover
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # unused here, and slow to start
    try:
        with command.make_context(command.name, sys.argv[1:] or ["--help"]) as context:
            code = command.invoke(context) or 0
        sys.stdout.flush()
    except click.exceptions.Exit as done:
        code = done.exit_code
    except click.ClickException as error:
        code = _fail(" ".join(error.format_message().split()), BAD_INPUT)
    except InputError as error:
        code = _fail(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        code = _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = BROKEN_PIPE
    except OSError as error:
        code = _fail(f"{error.filename or 'output'}: {error.strerror or error}", BAD_INPUT)
    except MemoryError:
        code = _fail("out of memory", BAD_INPUT)
    except Exception:
        traceback.print_exc()
        code = BUG
    gc.freeze()  # spares the interpreter a last sweep of the compiler's objects
    sys.exit(code)


def _open_closed_streams() -> None:
    """Lead them to the null device, so that no result file is given their descriptors."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)  # the lowest that is free: its own
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, closefd=False))


def _fail(message: str, code: int) -> int:
    with suppress(OSError):
        print(f"error: {printable(message)}", file=sys.stderr)
    return code


def show(content: object, text: str, as_json: bool) -> None:
    print(json.dumps(content, indent=2) if as_json else text)


def shown(progress: bool | None) -> bool:
    return sys.stderr.isatty() if progress is None else progress


def aligned(rows: Iterable[tuple[str, object]]) -> str:
    return "\n".join(f"{label:<18}{value}" for label, value in rows)
