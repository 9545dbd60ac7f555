"""Ctrl-C while the audit waits for a solver. Each problem would take its solver hours."""

import signal
import subprocess
import sys

import pytest

from tests.support import ROOT

# Twenty stations that cannot share any of nineteen channels, with no cliques to help the solver.
PYSAT = """
from repacker.verifying.core import Core
from repacker.verifying.claimed_cuts import ClaimedCut as Cut, verify_cuts
from repacker.verifying.deadline import Deadline
from tests.support import co_channel

Core.cliques = lambda *_, **__: []
small = co_channel({s: list(range(14, 33)) for s in range(20)})
proof = {"method": "sat", "stations": list(range(20))}

def work():
    verify_cuts([Cut.from_proof(small.constraints, proof) for _ in range(3)], Deadline(10**5))
"""

# A market split problem: pairs of cuts that each ask for exactly half of a large total.
CP_SAT = """
import random
from ortools.sat.python import cp_model
from repacker.verifying.bounds import cuts_give
from repacker.verifying.claimed_cuts import ClaimedCut as Cut
from repacker.verifying.deadline import Deadline

draw, stations, cuts = random.Random(1), list(range(70)), []
for _ in range(8):
    shares = [draw.randrange(100) for _ in stations]
    for sign in (1, -1):
        signed = [sign * share for share in shares]
        cuts.append(Cut(None, stations, signed, sum(signed) - sign * (sum(shares) // 2), "sat"))

def work():
    cuts_give(None, dict.fromkeys(stations, 1), cuts, Deadline(10**5))
"""
AS_A_COMMAND = """
import click
from repacker.cli.common import run_command

@click.command()
@click.argument("unused")
def command(unused):
    print("solving", flush=True)
    work()

run_command(command)
"""


@pytest.mark.slow
@pytest.mark.parametrize("script", [PYSAT, CP_SAT], ids=["PySAT", "CP-SAT"])
def test_ctrl_c_stops_a_proof_with_one_line(script):
    words = [sys.executable, "-c", script + AS_A_COMMAND, "now"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, cwd=ROOT, text=True, **pipes) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, said) == (130, "error: interrupted\n")
