"""A recorded stream of non-trivial checks, replayed through every solver."""

import shutil
from bisect import bisect
from collections.abc import Mapping
from hashlib import sha256
from itertools import compress, product
from pathlib import Path
from typing import NamedTuple

from auction.report.drawing.figures import BLUE, GREEN, ORANGE, PINK, RED, SKY
from auction.report.drawing.style import Plot, default_style
from scripts.benchmark.auctions import REALISTIC
from scripts.benchmark.harness import Bench, Measured, worker
from scripts.markdown import table

_SOLVERS = ("portfolio", "sat", "cadical", "kissat", "clasp", "cp-sat")
_COLORS = (BLUE, ORANGE, GREEN, RED, SKY, PINK)
_LINES = ("-", "--", "-.", ":", "--", "-.")
_RUNS = {"all-bid": {"seed": 2}, "bid-data": {**REALISTIC, "seed": 2}}


class _Replayed(NamedTuple):
    """One solver's answer to one check."""

    verdict: str
    seconds: float


_Answers = Mapping[str, list[_Replayed]]  # by solver, in the order of the checks


def recorded_checks(bench: Bench) -> None:
    longest = 1.0 if bench.quick else bench.check_seconds
    data = bench.market("ny-2015" if bench.quick else "us-2013")
    streams = {name: bench.out / f"checks-{data.name}-{name}.pickle" for name in _RUNS}
    recordings = _record(bench, data, streams)
    answers = _replay(bench, list(streams.values()), longest)
    uniform = [flag for run in recordings for flag in run.result["uniform"]]
    hard = [flag for run in recordings for flag in run.result["hard"]]
    _print_shares("uniform", _only(answers, uniform), longest)
    _print_shares("hard", _only(answers, hard), longest)
    print(f"Checks on which two solvers contradict each other: {_contradictions(answers)}")
    _plot(_only(answers, hard), longest, bench.out / "runtimes.png")


def _record(bench: Bench, data: Path, streams: Mapping[str, Path]) -> list[Measured]:
    """Save a uniform sample of each run's checks, and some more of its hard ones."""
    sample = 10 if bench.quick else 250
    more_hard = 2 if bench.quick else 30
    commands = {
        streams[name].stem: worker("record", data, settings, sample, more_hard, streams[name])
        for name, settings in _RUNS.items()
    }
    return list(bench.on_one_core_each(commands).values())


def _replay(bench: Bench, streams: list[Path], seconds: float) -> _Answers:
    solvers = list(_SOLVERS)
    if not shutil.which("clasp"):
        print("\nclasp is left out, as it is not installed (Debian: apt install clasp).")
        solvers.remove("clasp")
    commands = {}
    solver_of = {}
    for solver, stream in product(solvers, streams):
        digest = sha256(stream.read_bytes()).hexdigest()[:12]  # so a new recording is replayed
        name = f"{stream.stem}-{digest}-{solver}-{seconds:g}"
        commands[name] = worker("replay", solver, stream, seconds)
        solver_of[name] = solver
    answers: dict[str, list[_Replayed]] = {solver: [] for solver in solvers}
    for name, run in bench.on_one_core_each(commands).items():
        answers[solver_of[name]] += [_Replayed(*check) for check in run.result["checks"]]
    return answers


def _only(answers: _Answers, wanted: list[bool]) -> _Answers:
    return {name: list(compress(checks, wanted)) for name, checks in answers.items()}


def _times_to_decide(checks: list[_Replayed]) -> list[float]:
    return sorted(check.seconds for check in checks if check.verdict != "timeout")


def _print_shares(kind: str, answers: _Answers, longest: float) -> None:
    limits = [limit for limit in (0.01, 0.1, 1) if limit < longest] + [longest]
    total = len(answers["portfolio"])
    rows = []
    for name, checks in answers.items():
        times = _times_to_decide(checks)
        shares = [bisect(times, limit) / max(total, 1) for limit in limits]
        rows.append([name, *(f"{share:.1%}" for share in shares)])
    header = ("Solver", *(f"{limit:g} s" for limit in limits))
    table(f"Share decided, of {total} recorded checks: {kind}", header, rows)


def _contradictions(answers: _Answers) -> int:
    count = 0
    for one_check in zip(*answers.values(), strict=True):
        verdicts = {answer.verdict for answer in one_check}
        if "feasible" in verdicts and "infeasible" in verdicts:
            count += 1
    return count


@default_style()
def _plot(answers: _Answers, longest: float, file: Path) -> None:
    figure = Plot(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, color, line in zip(answers, _COLORS, _LINES, strict=False):
        times = _times_to_decide(answers[name])
        total = max(len(answers[name]), 1)
        percents = [100 * decided / total for decided in range(len(times) + 1)]
        axes.step([*times, longest], percents, line, color=color, label=name)
    axes.set(xscale="log", xlabel="Seconds", ylabel="Hard checks decided (%)", ylim=(0, 100))
    axes.legend(loc="upper left")
    axes.grid(color="#e8e8e8")
    figure.savefig(file, dpi=110)
