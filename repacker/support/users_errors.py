"""Telling an error in a user's own code from bad input, and from a bug of ours.

Such an error keeps its type, so that the caller can catch it, and gains a note that marks it.
"""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import ParamSpec, TypeVar

from repacker.support.errors import printable

Arguments = ParamSpec("Arguments")
T = TypeVar("T")

_MARK = "This error is in your own code: "
# The packages whose frames may stand between a command and the user's first line.
_PLUMBING = ("auction", "repacker", "click", "contextlib", "copy", "importlib")


def guarded(function: Callable[Arguments, T], whose: str) -> Callable[Arguments, T]:
    """Wrap a user's function, so that whatever it raises is marked as coming from `whose`."""

    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except SystemExit as stop:  # which would otherwise pass for the command's own exit code
            error = RuntimeError(f"the code called sys.exit({stop.code!r})")
            _mark(error, whose)
            raise error.with_traceback(stop.__traceback__) from None
        except Exception as error:
            _mark(error, whose)
            raise

    return call


def _mark(error: Exception, whose: str) -> None:
    if not is_users_error(error):
        error.add_note(_MARK + printable(whose))


def is_users_error(error: BaseException) -> bool:
    return any(str(note).startswith(_MARK) for note in getattr(error, "__notes__", ()))


@contextmanager
def naming_the_run(run: str) -> Iterator[None]:
    """Add to any error in a user's code the run in which it came."""
    try:
        yield
    except Exception as error:
        if is_users_error(error):
            error.add_note(f"It came in {printable(run)}")
        raise


def users_traceback(error: BaseException) -> str:
    """Return the error as Python would print it, but starting at the user's first line."""
    frames = error.__traceback__
    while frames is not None and _is_plumbing(frames):
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames))
    return "\n".join(map(printable, text.splitlines()))


def _is_plumbing(frames: TracebackType) -> bool:
    module = str(frames.tb_frame.f_globals.get("__name__"))
    return module.partition(".")[0] in _PLUMBING
