import shlex
import shutil
import sys
from pathlib import Path

import psutil
import pytest

import auction
from repacker import InputError, Limit, Problem, Verdict
from repacker.problem import solve_with
from repacker.solver_command import SolverCommand
from repacker.solvers.outside import OutsideChecker
from tests.support import ROOT, random_problem, wait_for

LINE = ROOT / "data" / "three-stations"


@pytest.fixture(params=["cadical -q {cnf}", "picosat", "clasp {cnf}"])
def real_solver(request):
    program = request.param.split()[0]
    if not shutil.which(program):
        pytest.skip(f"needs the SAT solver {program}, which Debian has")
    return request.param


def fake(script):
    Path("my solver.py").write_text(f"import os, subprocess, sys, time\n{script}\n")
    return f"{shlex.quote(sys.executable)} -S 'my solver.py' {{cnf}}"


def test_a_real_solver_agrees_with_brute_force(real_solver):
    verdicts = set()
    for seed in range(25):
        small = random_problem(seed)
        checker = OutsideChecker(small.constraints, Limit(), SolverCommand.of(real_solver))
        result = solve_with(checker, Problem(small.constraints))
        assert result.feasible == small.fits(small.domains) == bool(result.moves)
        assert small.lawful(result.moves) and result.proof is None
        verdicts.add((result.verdict, result.method))
    assert {
        (Verdict.FEASIBLE, "outside solver"),
        (Verdict.INFEASIBLE, "outside solver"),
    } <= verdicts


def test_an_auction_on_a_real_solver_is_proved_by_its_audit(real_solver, town, tmp_path):
    run = auction.run(town, max_channel=18, checker_command=real_solver)
    assert run.payments == auction.run(town, max_channel=18, effort="exact").payments
    assert "only according to your checker" in run.summary["notices"][-1]
    assert "only an audit" in auction.write_report(run, tmp_path / "page.html").read_text()
    found = auction.audit(town, run)
    assert (found.conclusion, found.proved) == ("all checked", run.cost)


def test_a_false_no_is_caught(cli, town):
    liar = fake("print('s UNSATISFIABLE')")
    run = auction.run(town, max_channel=18, checker_command=liar)
    Path("my solver.py").unlink()  # the audit does not look for it
    assert "it has a lawful plan" in auction.audit(town, run).faults[0]


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("print('no luck', file=sys.stderr); sys.exit(3)", "exit code 3.* it printed: no luck"),
        ("print('s UNSATISFIABLE', flush=True); os.abort()", "but was killed by signal 6"),
        ("print('SAT')", "one line such as .* it printed: SAT"),
        ("", "it printed nothing"),
        ("print('s SATISFIABLE\\ns UNSATISFIABLE')", "one line such as"),
        ("print('s UNSATISFIABLE'); sys.exit(10)", "but ended with exit code 10"),
        ("print('s SATISFIABLE\\nv 1 x 0')", "not all numbers.*v 1 x 0"),
        ("print('s SATISFIABLE')", "no lawful plan"),
        ("print('s SATISFIABLE\\nv 1 2 3 99999999999999999999 0')", "no lawful plan"),
        ("os.write(1, b'\\xff\\x1b[2J' * 9999)", r"\.\.\..*\\x1b"),
    ],
)
def test_a_crash_or_garbled_output_is_an_error_that_shows_it(cli, script, cause):
    with pytest.raises(InputError, match=cause) as raised:
        auction.run(LINE, values=LINE / "values.csv", checker_command=fake(script))
    assert len(str(raised.value)) < 1000


def test_a_solver_that_gives_up_is_a_timeout(cli):
    run = auction.run(LINE, values=LINE / "values.csv", checker_command=fake("print('s UNKNOWN')"))
    assert run.summary["timeout_payments"] == run.cost > 0


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_the_timeout_stops_the_solver_and_what_it_started(cli):
    script = "print(subprocess.Popen(['sleep', '600']).pid, file=open('pids', 'a'), flush=True)"
    command = fake(f"{script}; time.sleep(600)")
    run = auction.run(LINE, values=LINE / "values.csv", checker_command=command, timeout=1)
    assert run.summary["timeout_payments"] == run.cost > 0
    wait_for(lambda: all(is_gone(int(pid)) for pid in Path("pids").read_text().split()))


def test_no_shell_reads_the_command(cli):
    command = fake("print('s UNKNOWN')") + " ; touch one $(touch two) > three"
    assert (
        cli(
            "auction", "run", LINE, "--values", LINE / "values.csv", "--checker-command", command
        ).code
        == 0
    )
    assert not any(Path(name).exists() for name in ("one", "two", "three"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--checker-command", "no-such-solver {cnf}"], "no program 'no-such-solver'"),
        (["--checker-command", "'unclosed"], "must be a command"),
        (["--checker-command", ""], "must be a command"),
        (["--checker-command", sys.executable, "--checker", "sat"], "cannot be used together"),
    ],
)
def test_a_bad_command_is_refused_before_the_data_is_read(cli, flags, cause):
    for words in (("auction", "run", "absent"), ("repacker", "check", "absent")):
        assert cause in cli(*words, *flags).refusal


@pytest.mark.slow
def test_a_study_finds_the_solver_beside_it_and_notices_a_change(cli):
    Path("study").mkdir()
    study = f'data = "{LINE}"\nvalues = "{LINE}/values.csv"\nseeds = [1]\n[vary]\n'
    command = fake("print('s UNKNOWN')")
    Path("study/study.toml").write_text(f'{study}checker_command = ["{command}"]')
    script = Path("my solver.py").rename("study/my solver.py")
    assert list(auction.batch("study/study.toml", "out").results.timeout_share) == [0, 1]
    assert "1 run is on an outside checker" in auction.write_report("out").read_text()
    script.write_text("print('s UNSATISFIABLE')")
    assert "code or options have" in cli("auction", "batch", "study/study.toml", "--out", "out").err
