import subprocess
import sys

import pytest

from tests.auction.study.studies import write_study
from tests.support import ROOT, command


@pytest.mark.slow
@pytest.mark.parametrize("way", ["go.py", "-"])
def test_a_script_needs_no_main_guard(town, tmp_path, way):
    write_study(tmp_path, town, [1, 2], "[treatments.a]")
    script = "import auction\nprint(len(auction.batch('study.toml', 'out', workers=1).rows))\n"
    (tmp_path / "go.py").write_text(script)
    words = [sys.executable, way]
    assert subprocess.check_output(words, input=script, cwd=tmp_path, text=True) == "2\n"


IN_A_POOL = """
import multiprocessing, auction

def runs(out):
    study = {"data": "%s", "checker": "greedy", "seeds": [1], "vary": {"decrement": [2]}}
    search = auction.withhold(study["data"], out + "-2", owners={1: "A", 2: "A"}, checker="greedy")
    return len(auction.batch(study, out).results), len(search.results)

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(pool.map(runs, ["study"]))
"""


@pytest.mark.slow
def test_a_study_runs_in_a_worker_of_the_users_own_pool(tmp_path):
    (tmp_path / "pool.py").write_text(IN_A_POOL % (ROOT / "data" / "three-stations").as_posix())
    done = subprocess.run(command("pool"), cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "[(2, 4)]\n", done.stderr
