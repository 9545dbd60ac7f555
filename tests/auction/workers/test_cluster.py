import re
import shutil
import subprocess

import pytest

import auction
from tests.auction.study.studies import RUNS, finished, held_batch, write_sweep
from tests.support import contents, wait_for


def batch_on(cluster, tmp_path, data, address):
    words = [*held_batch(tmp_path, data), "--scheduler", address]
    return cluster.start(*words, stderr=subprocess.PIPE)


@pytest.mark.slow
def test_a_cluster_that_loses_its_workers_gives_the_same_bytes(
    reference_study, town, tmp_path, cluster
):
    """The data is deleted once the study has read it, so the workers cannot share a disk."""
    data, out = shutil.copytree(town, tmp_path / "data"), tmp_path / "out"
    address = cluster.scheduler()
    first, batch = cluster.worker(address), batch_on(cluster, tmp_path, data, address)
    wait_for(lambda: finished(out))
    shutil.rmtree(data)
    first.kill()
    (tmp_path / "hold").unlink()
    assert any("no worker is left" in line for line in batch.stderr)
    assert len(finished(out)) < RUNS
    for _ in range(2):
        cluster.worker(address)
    batch.communicate(timeout=300)
    assert batch.returncode == 0
    assert contents(out) == contents(reference_study)


@pytest.mark.slow
@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_a_cluster_without_the_package_is_refused_in_one_line(town, tmp_path, cluster, lacking):
    address = cluster.scheduler(lacking == "scheduler")
    cluster.worker(address, lacking == "worker")
    with pytest.importorskip("distributed").Client(address) as client:
        client.wait_for_workers(1, timeout=300)
    batch = batch_on(cluster, tmp_path, town, address)
    said = batch.communicate(timeout=300)[1]
    assert (batch.returncode, finished(tmp_path / "out"), "Traceback" in said) == (2, [], False)
    assert re.search(f"the {lacking}.* lacks the package; install", said.splitlines()[-1])


@pytest.mark.slow
@pytest.mark.parametrize(("module", "name"), [("numpy", "numpy"), ("pysat", "python-sat")])
def test_a_worker_with_another_library_is_refused_before_any_run(
    cli, town, tmp_path, cluster, module, name
):
    address = cluster.scheduler()
    cluster.worker(address, prelude=f"import {module}; {module}.__version__ = '2.99.0'; ")
    with pytest.importorskip("distributed").Client(address) as client:
        client.wait_for_workers(1, timeout=300)
    (tmp_path / "s.toml").write_text(f"data = '{town}'\nseeds = [1]\n[treatments.a]")
    for words in (("batch", "s.toml"), ("vcg", town), ("compare", town)):
        said = cli("auction", *words, "--scheduler", address, "--out", words[0])
        assert said.code == 2
        assert re.search(f"the worker at tcp:.* has version 2.99.0 of {name}; ", said.err)
    assert list(tmp_path.rglob("summary.json")) == []


@pytest.mark.slow
def test_a_sweep_on_a_cluster_gives_the_same_bytes(swept, town, tmp_path, cluster):
    address = cluster.scheduler()
    cluster.worker(address)
    with pytest.importorskip("distributed").Client(address) as client:
        client.wait_for_workers(1, timeout=300)
    auction.batch(write_sweep(tmp_path, town), tmp_path / "out", scheduler=address)
    assert contents(tmp_path / "out") == contents(swept)
