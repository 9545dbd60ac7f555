"""An outside SAT solver's command: running it without a shell, and reading what it prints."""

import hashlib
import math
import os
import shlex
import shutil
import subprocess
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from repacker.checker import Verdict
from repacker.support import arguments
from repacker.support.errors import InputError, quoted
from repacker.support.processes import kill_descendants

FORMULA = "{cnf}"  # stands for the formula's file in a command
COMMAND_HELP = "A SAT solver to use as the checker, such as 'kissat -q {cnf}'."
_SCRIPTS = (".jar", ".js", ".pl", ".py", ".sh")  # an argument of this kind is part of the solver
_MOST_BYTES_READ = 2**26  # from the end of its output; a national plan takes under a megabyte
_MOST_CHARACTERS_SHOWN = 400
_VERDICTS = {
    "SATISFIABLE": Verdict.FEASIBLE,
    "UNSATISFIABLE": Verdict.INFEASIBLE,
    "UNKNOWN": Verdict.TIMEOUT,
}
# The SAT competition's exit codes, and 0 for a script. Clasp adds 20 once it has searched it all,
# and 1 if a limit of its own stopped it.
_EXIT_CODES = {
    Verdict.FEASIBLE: (0, 10, 11, 30),
    Verdict.INFEASIBLE: (0, 20),
    Verdict.TIMEOUT: (0, 1),
}


class SolverAnswer(NamedTuple):
    """What a solver said of a formula.

    Attributes:
        verdict: Whether it is satisfiable, on the solver's word.
        literals: Those of its model, if it is.
        printed: The end of what the solver printed, for an error's message.
    """

    verdict: Verdict
    literals: list[int]
    printed: str


@dataclass(frozen=True)
class SolverCommand:
    """The command of a solver that reads DIMACS and answers as in the SAT competition.

    Attributes:
        text: The command as the user gave it.
        words: The program and its arguments. Without `{cnf}`, the formula is its standard input.
        sha256: A hash of the program, and of any script among its arguments.
    """

    text: str
    words: tuple[str, ...]
    sha256: str

    @classmethod
    def of(cls, given: object, locate: Callable[[str], object] = str) -> "SolverCommand":
        """Take a command's text, or a list of its words. `locate` finds a file that it names."""
        if isinstance(given, SolverCommand):
            return given
        as_given = _words_of(given)
        program, *rest = as_given
        if os.path.dirname(program):
            program = os.path.abspath(os.path.expanduser(str(locate(program))))
        found = shutil.which(program)
        if found is None:
            raise InputError(f"--checker-command: there is no program {quoted(program)} to run")
        words = [program]
        parts = [Path(found)]
        for word in rest:
            if word.endswith(_SCRIPTS) and os.path.isfile(script := str(locate(word))):
                word = os.path.abspath(script)
                parts.append(Path(script))
            words.append(word)
        text = given if isinstance(given, str) else shlex.join(as_given)
        return cls(text, tuple(words), _hash_of(parts))

    @property
    def name(self) -> str:
        return os.path.basename(self.words[0])

    def solve(self, formula: Iterable[str], seconds: float) -> SolverAnswer:
        """Run the solver on the lines of a formula, and kill it after so many seconds.

        Raises:
            InputError: If it cannot be started, crashes, or prints no proper answer.
        """
        with TemporaryDirectory(prefix="repacker-") as folder:
            formula_file = Path(folder) / "check.cnf"
            with formula_file.open("w", encoding="ascii", newline="\n") as file:
                file.writelines(formula)
            code = self._run(formula_file, seconds)
            if code is None:
                return SolverAnswer(Verdict.TIMEOUT, [], "")
            output = _end_of(formula_file.with_name("output"))
            printed = output + _end_of(formula_file.with_name("errors"))
        try:
            verdict, literals = _parsed(output, code)
        except ValueError as error:
            raise self.error(str(error), printed) from None
        return SolverAnswer(verdict, literals, printed[-_MOST_CHARACTERS_SHOWN:])

    def error(self, cause: str, printed: str) -> InputError:
        """An error that shows the end of what the solver printed."""
        printed = printed.strip()
        if len(printed) > _MOST_CHARACTERS_SHOWN:
            printed = "..." + printed[-_MOST_CHARACTERS_SHOWN:]
        shown = f"it printed: {printed}" if printed else "it printed nothing"
        return InputError(f"the solver {self.name} {cause}; {shown}")

    def _run(self, formula_file: Path, seconds: float) -> int | None:
        """Return the solver's exit code, or None if its time ran out. Its output goes to files."""
        words = [word.replace(FORMULA, str(formula_file)) for word in self.words]
        takes_a_file = words != list(self.words)
        with (
            open(os.devnull if takes_a_file else formula_file, "rb") as source,
            formula_file.with_name("output").open("wb") as output,
            formula_file.with_name("errors").open("wb") as errors,
        ):
            try:
                process = subprocess.Popen(words, stdin=source, stdout=output, stderr=errors)
            except OSError as error:
                cause = f"the solver {self.name} cannot be started: {error.strerror}"
                raise InputError(cause) from None
        try:
            return process.wait(None if seconds == math.inf else max(seconds, 0))
        except subprocess.TimeoutExpired:
            return None
        finally:  # also after Ctrl-C
            if process.poll() is None:
                kill_descendants(process.pid)
                process.kill()
                process.wait()


def _words_of(given: object) -> list[str]:
    words: list[object] = []
    if isinstance(given, str):
        with suppress(ValueError):  # a quotation that is not closed
            words += shlex.split(given.replace("\\", "\\\\") if os.name == "nt" else given)
    elif isinstance(given, list | tuple):
        words += given
    if not words or not all(isinstance(word, str | os.PathLike) for word in words):
        raise arguments.refused(given, "--checker-command", "a command, such as 'kissat -q {cnf}'")
    if any("\0" in str(word) for word in words):
        raise arguments.refused(given, "--checker-command", "text without a null character")
    return [str(word) for word in words]


def _hash_of(files: Iterable[Path]) -> str:
    sha256 = hashlib.sha256()
    for file in files:
        with suppress(OSError):  # a program may be run without being readable
            sha256.update(file.read_bytes())
    return sha256.hexdigest()


def _end_of(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _MOST_BYTES_READ, 0))
        return file.read(_MOST_BYTES_READ).decode(errors="replace")


def _parsed(output: str, code: int) -> tuple[Verdict, list[int]]:
    """The verdict and the model in a solver's output. A `ValueError` says what is wrong with it."""
    ending = f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
    lines = [words for line in output.splitlines() if (words := line.split())]
    said = {" ".join(words[1:]) for words in lines if words[0] == "s"}
    if len(said) != 1 or not said <= _VERDICTS.keys():
        raise ValueError(f"{ending}, and not with one line such as 's SATISFIABLE'")
    (answer,) = said
    if code not in _EXIT_CODES[_VERDICTS[answer]]:
        raise ValueError(f"said {answer}, but {ending}")
    try:
        literals = [int(word) for words in lines if words[0] == "v" for word in words[1:]]
    except ValueError:
        raise ValueError("gave a model that is not all numbers") from None
    return _VERDICTS[answer], literals
