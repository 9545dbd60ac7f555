import shlex
import subprocess

import pytest

from tests.support import ROOT, command, needs_a_unix_shell


@pytest.mark.slow
@pytest.mark.parametrize("closed", [">&-", "2>&-", "<&- >&- 2>&-"])
@needs_a_unix_shell
def test_closed_streams_change_no_exit_code(tmp_path, closed):
    data = ROOT / "data" / "three-stations"
    for words, code in (
        (("repacker", "check", data), 1),
        (("repacker", "info", "nowhere"), 2),
        (("auction", "run", data, "--progress"), 0),
    ):
        line = f"{shlex.join(command(*words))} {closed}"
        done = subprocess.run(["bash", "-c", line], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stdout + done.stderr) == (code, False)
