import signal
import subprocess
import sys

import pytest


@pytest.mark.slow
def test_ctrl_c_stops_a_solve_that_would_never_end():
    script = """
import repacker
from itertools import combinations
channels = range(14, 36)
pairs = [((a, c), (b, c)) for a, b in combinations(range(23), 2) for c in channels]
constraints = repacker.Constraints.build(dict.fromkeys(range(23), channels), pairs)
checker = repacker.make_checker(constraints, "sat", repacker.Limit("exact"))
print(flush=True)
checker.check({}, range(23))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGINT)
        try:
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()  # Or a failure would wait for the solve.
