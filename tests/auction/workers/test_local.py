import subprocess
import sys
from contextlib import closing
from multiprocessing import connection
from typing import NamedTuple

import pytest

from auction.workers import local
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


def test_no_wait_takes_more_handles_than_windows_allows(monkeypatch):
    def as_on_windows(pipes, timeout):
        assert len(pipes) <= 63
        return connection.wait(pipes, timeout)

    monkeypatch.setattr(local, "wait", as_on_windows)
    ours, theirs = map(list, zip(*(connection.Pipe() for _ in range(130)), strict=True))
    assert local._readable_pipes(ours) == []
    for at in (0, 64, 129):
        theirs[at].send("done")
    assert local._readable_pipes(ours) == [ours[0], ours[64], ours[129]]


class Echo(NamedTuple):
    key: int
    dataset_index: int = 0

    def perform(self, data):
        return self.key + data


def test_a_worker_has_its_next_task_before_the_caller_has_its_result():
    tasks = iter([Echo(1), Echo(2), Echo(3)])
    with closing(local.run_locally(tasks, [10], workers=1)) as results:
        assert next(filter(None, results)) == (1, 11)
        assert list(tasks) == [Echo(3)]
        assert list(filter(None, results)) == [(2, 12)]
