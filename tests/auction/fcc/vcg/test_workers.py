"""Where VCG's steps are done: on stand-ins that start no process, and on real workers."""

import multiprocessing
import time
from collections import Counter

import pytest

import auction
from auction.fcc.vcg import workers as vcg_workers
from auction.workers import cluster, local
from auction.workers.task import Finished, attempt
from tests.auction.markets import CITY_TARGET
from tests.support import co_channel, contents, market


@pytest.fixture
def ring(tmp_path):
    """Five in a ring on one channel. Keeping 3 and 5 loses least: 70, in thousands.

    Keeping 1 (with 4) loses 100, keeping 2 (with 5) 80, and keeping 4 (with 2) 90.
    """
    small = co_channel({s: [14] for s in range(1, 6)}, [(s, s % 5 + 1) for s in range(1, 6)])
    return market(tmp_path, small, {s: 10_000 * s for s in range(1, 6)})


PAYMENTS = {1: 10_000 + 30_000, 2: 20_000 + 10_000, 4: 40_000 + 20_000}


def stand_in(failures):
    """Workers on which each task fails so many times, and the count of each task's tries."""
    tries = Counter()

    def run(tasks, inputs):
        while True:
            yield None
            for task in tasks:
                tries[task.key] += 1
                if tries[task.key] <= failures:
                    yield Finished(task.key, "out of memory")
                else:
                    yield attempt(task, inputs[task.dataset_index])

    return run, tries


@pytest.mark.parametrize(("failures", "most_tries"), [(0, 1), (1, 2), (99, 2)])
def test_a_step_that_fails_twice_is_done_here(ring, monkeypatch, capsys, failures, most_tries):
    run, tries = stand_in(failures)

    def run_locally(tasks, inputs, workers):
        assert workers == 2
        return run(tasks, inputs)

    monkeypatch.setattr(local, "run_locally", run_locally)
    assert auction.vcg(**ring, workers=2).payments == PAYMENTS
    assert max(tries.values()) == most_tries
    assert ("that failed: out of memory" in capsys.readouterr().err) == (failures > 0)


def test_a_cluster_gets_the_steps_even_if_it_has_one_worker(ring, monkeypatch, capsys):
    run, tries = stand_in(failures=0)

    def run_on_cluster(tasks, inputs, scheduler, notices, count_workers=lambda _: None):
        notices.note(f"at {scheduler}")
        count_workers(1)
        return run(tasks, inputs)

    monkeypatch.setattr(cluster, "run_on_cluster", run_on_cluster)
    monkeypatch.delattr("auction.fcc.vcg.workers.VcgWorkers._do_here")
    assert auction.vcg(**ring, scheduler="tcp://127.0.0.1:0").payments == PAYMENTS
    assert tries
    assert "at tcp://127.0.0.1:0" in capsys.readouterr().err


@pytest.mark.parametrize(("workers", "in_a_daemon"), [(1, False), (2, True)])
def test_one_worker_or_a_daemon_starts_no_process(ring, monkeypatch, workers, in_a_daemon):
    monkeypatch.setattr(local, "run_locally", None)
    monkeypatch.setattr("multiprocessing.process.BaseProcess.daemon", in_a_daemon)
    assert auction.vcg(**ring, workers=workers).payments == PAYMENTS


def test_workers_that_never_answer_do_not_hold_up_the_time_limit(ring, monkeypatch):

    def silent(*_):
        while True:
            time.sleep(0.01)
            yield None

    monkeypatch.setattr(local, "run_locally", silent)
    assert not auction.vcg(**ring, workers=2, time_limit=0.3).summary["optimal"]


@pytest.mark.slow
def test_workers_give_the_same_bytes_even_if_one_dies(city, proved, tmp_path, monkeypatch, capsys):
    receive, killed = vcg_workers.VcgWorkers._receive, []

    def kill_one(runner):
        receive(runner)
        if not killed:
            killed.append(multiprocessing.active_children()[0].kill())

    monkeypatch.setattr(vcg_workers.VcgWorkers, "_receive", kill_one)
    auction.vcg(city, workers=2, out=tmp_path / "run", **CITY_TARGET)
    assert contents(tmp_path / "run") == contents(proved)
    assert "its worker died" in capsys.readouterr().err
    assert not multiprocessing.active_children()


@pytest.mark.slow
def test_a_cluster_gives_the_same_bytes_and_an_empty_one_keeps_the_limit(
    city, proved, tmp_path, cluster
):
    address = cluster.scheduler()
    assert not auction.vcg(city, scheduler=address, time_limit=1, **CITY_TARGET).summary["optimal"]
    cluster.worker(address)
    auction.vcg(city, scheduler=address, out=tmp_path / "run", **CITY_TARGET)
    assert contents(tmp_path / "run") == contents(proved)
