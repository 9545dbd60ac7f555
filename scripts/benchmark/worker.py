"""The measured processes that are not the product's own commands. Each prints JSON.

A job imports its own solvers, so that no other job's time or memory includes them.
"""

import json
import pickle
import random
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import click

import auction
from repacker import Constraints, Limit, Result, Verdict
from repacker.cli.common import run_command


class _Check(NamedTuple):
    plan: Mapping[int, int]
    station: int
    work: int


def record(data: str, settings: dict[str, Any], sample: int, more_hard: int, out: str) -> object:
    """Save a sample of a run's checks that a free channel did not settle, and some more hard ones.

    Returns whether each saved check is in the uniform sample, and whether it is hard.
    """
    from auction.fcc.clock import HARD_WORK
    from repacker.solvers.portfolio import Portfolio

    seen: list[_Check] = []
    bands = []

    class Recorder(Portfolio):
        def __init__(self, constraints: Constraints) -> None:
            super().__init__(constraints, Limit("quick"), seed=1)
            bands.append(constraints)

        def check_at_stake(
            self, plan: Mapping[int, int], newcomers: Sequence[int], stake: float
        ) -> Result:
            result = super().check_at_stake(plan, newcomers, stake)
            if result.method != "greedy":
                seen.append(_Check(plan, newcomers[0], result.work))
            return result

    auction.run(data, checker=Recorder, **settings)
    rng = random.Random(1)
    uniform = set(rng.sample(range(len(seen)), min(sample, len(seen))))
    hard = {i for i, check in enumerate(seen) if check.work >= HARD_WORK}
    others = sorted(hard - uniform)
    added = rng.sample(others, min(more_hard, len(others)))
    order = sorted([*uniform, *added])
    checks = [(dict(seen[i].plan), seen[i].station) for i in order]
    Path(out).write_bytes(pickle.dumps((bands[0], checks)))
    return {"uniform": [i in uniform for i in order], "hard": [i in hard for i in order]}


def replay(solver: str, stream: str, seconds: float) -> object:
    """Each check's verdict and time. A solver is set up, and given the plan, outside the time."""
    from scripts.benchmark.peers import make_solver

    constraints, checks = pickle.loads(Path(stream).read_bytes())
    checker = make_solver(solver, constraints, Limit(timeout=seconds))
    found = []
    for plan, station in checks:
        checker.check(plan, ())
        started = time.perf_counter()
        verdict = checker.check(plan, (station,)).verdict
        spent = time.perf_counter() - started
        found.append((verdict if spent <= seconds else Verdict.TIMEOUT, spent))
    return {"checks": found}


def evidence_cost(data: str, settings: dict[str, Any], out: str) -> object:
    """Save a run, and return more seconds than its evidence took.

    They are all the time spent on recording checks, and all that follows the clock's end.
    """
    from auction.engine.airwaves import Airwaves
    from auction.fcc import clock

    record = Airwaves._record
    tables = vars(clock)["clock_outcome"]
    recording = 0.0
    clock_ended = 0.0

    def timed_record(*arguments: Any) -> None:
        nonlocal recording
        started = time.perf_counter()
        record(*arguments)
        recording += time.perf_counter() - started

    def timed_tables(*arguments: Any) -> Any:
        nonlocal clock_ended
        clock_ended = time.perf_counter()
        return tables(*arguments)

    with (
        patch.object(clock, "clock_outcome", timed_tables),
        patch.object(Airwaves, "_record", timed_record),
    ):
        run = auction.run(data, **settings)
    run.save(out, overwrite=True)
    return {"seconds": recording + time.perf_counter() - clock_ended, "cost": run.cost}


def plain_optimiser(name: str, *arguments: object) -> object:
    from scripts.benchmark import plain_cp_sat

    return getattr(plain_cp_sat, f"plain_{name}")(*arguments)


@click.command()
@click.argument("call")
def main(call: str) -> None:
    name, arguments = json.loads(call)
    jobs: dict[str, Any] = {
        "record": record,
        "replay": replay,
        "evidence_cost": evidence_cost,
        "plain_optimiser": plain_optimiser,
    }
    print(json.dumps(jobs[name](*arguments)))


if __name__ == "__main__":
    run_command(main)  # with the same collector settings as the product's commands
