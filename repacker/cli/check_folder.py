"""`repacker check` on a folder of problems, such as a run's hard checks."""

import time
from pathlib import Path
from typing import NamedTuple

from repacker.checker import Verdict
from repacker.cli.common import SUCCESS, TIMEOUT, show
from repacker.cli.posing import Poser
from repacker.files.hard_checks import check_files, recorded_verdicts
from repacker.files.output import atomic, write_csv
from repacker.problem import solve_with
from repacker.support.errors import printable
from repacker.support.notices import Notices, print_notice


class _Checked(NamedTuple):
    """One file's result. Its seconds are the checker's alone, and `recorded` is from the index."""

    file: str
    verdict: Verdict
    seconds: float
    method: str
    work: int
    stations: int
    recorded: Verdict | None


def check_folder(
    poser: Poser, folder: Path, out: Path | None, overwrite: bool, as_json: bool
) -> int:
    """Decide each problem in a folder, and print a line as it ends. Return the exit code."""
    files = check_files(folder)
    notices = Notices(listener=print_notice)
    recorded = recorded_verdicts(files[0].parent, notices)
    width = max(len(file.name) for file in files)
    rows = []
    for file in files:
        row = _check(poser, file, recorded.get(file.name))
        rows.append(row)
        if not as_json:
            name = printable(row.file).ljust(width)
            print(f"{name}  {row.verdict:<10} {row.seconds:8.3f} s  {row.method}", flush=True)
        if {row.verdict, row.recorded} == {Verdict.FEASIBLE, Verdict.INFEASIBLE}:
            notices.warn(f"{row.file} is {row.verdict}, but the index says {row.recorded}")
    if out:
        with atomic(out, overwrite) as scratch:
            write_csv(scratch, _Checked._fields, rows)

    counts = {verdict.value: sum(row.verdict is verdict for row in rows) for verdict in Verdict}
    seconds = round(sum(row.seconds for row in rows), 3)
    totals = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
    facts = {"checks": [row._asdict() for row in rows], **counts, "seconds": seconds}
    show(facts, f"{totals}, in {seconds:,.3f} s", as_json)
    return TIMEOUT if counts[Verdict.TIMEOUT] else SUCCESS


def _check(poser: Poser, file: Path, recorded: Verdict | None) -> _Checked:
    posed = poser.pose(file)
    checker = posed.new_checker()
    started = time.perf_counter()
    result = solve_with(checker, posed.problem)
    seconds = round(time.perf_counter() - started, 3)
    result = posed.confirmed(result)
    stations = len(posed.problem.constraints.ids)
    return _Checked(
        file.name, result.verdict, seconds, result.method, result.work, stations, recorded
    )
