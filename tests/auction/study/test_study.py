import errno
import math
import os
import random
import re
import shutil
import signal
import subprocess
import sys

import pytest
from filelock import FileLock
from scipy import stats

import auction
from auction.results import outcome
from auction.study import tasks
from auction.study.intervals import ratio_interval
from auction.study.reading.study_file import read_study
from repacker import InputError
from tests.support import (
    ROOT,
    co_channel,
    command,
    contents,
    market,
    needs_a_unix_shell,
    records,
    wait_for,
)

TREATMENTS = """
[treatments.portfolio]
[treatments.'=1+1 <b>"x"</b> ../../y']
checker = "greedy"
[treatments.vcg]
mechanism = "vcg"
effort = "quick"
"""
SEEDS = [1, 2, 3, 4]
RUNS = 12
HELD_BATCH = """
import pathlib, time
from auction.cli import main
from auction.study.progress import StudyProgress

def count(progress, key, *, failed, count=StudyProgress.count):
    count(progress, key, failed=failed)
    while key.seed == 3 and pathlib.Path("hold").exists():
        time.sleep(0.01)

StudyProgress.count = count
main()
"""


def write_study(folder, data, seeds=SEEDS, treatments=TREATMENTS):
    file = folder / "study.toml"
    file.write_text(f'data = "{data}"\nmax_channel = 17\nseeds = {seeds}\n{treatments}')
    return file


@pytest.fixture(scope="module")
def reference(town, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    auction.batch(write_study(folder, town), folder / "out", workers=1)
    return folder / "out"


def finished(out):
    return sorted(out.glob("runs/*/seed-*"))


def held_batch(folder, data):
    """The command `auction batch`, which waits half way while its folder has a file `hold`.

    The runs take under a second in all, so a test could otherwise be too late to disturb them.
    """
    (folder / "hold").touch()
    return [sys.executable, "-c", HELD_BATCH, "batch", write_study(folder, data), "--out", "out"]


def test_results_are_paired_and_names_stay_text(reference, town):
    rows = records(reference / "results.csv")
    assert len(rows) == len(finished(reference)) == RUNS
    assert rows[4]["treatment"] == '\'=1+1 <b>"x"</b> ../../y'
    assert sorted(p.name for p in reference.parent.iterdir()) == ["out", "study.toml"]
    assert int(rows[1]["cost"]) == auction.run(town, max_channel=17, seed=2).cost
    values = [list(auction.load_run(reference / r["folder"]).stations.value) for r in rows]
    assert values[0] == values[4] == values[8] != values[1]


def test_intervals_equal_a_paired_t_test(reference):
    study = auction.load_study(reference)
    costs = study.results.pivot(index="seed", columns="treatment", values="cost")
    expected = stats.ttest_rel(costs["vcg"], costs["portfolio"]).confidence_interval()
    row = study.comparison.set_index(["treatment", "measure"]).loc["vcg", "cost"]
    assert (row.difference_low, row.difference_high) == pytest.approx(tuple(expected), abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])  # by name, as Windows lacks the second
def test_a_stopped_study_resumes_to_the_same_bytes_on_two_workers(reference, town, tmp_path, stop):
    out = tmp_path / "out"
    words = [*held_batch(tmp_path, town), "--workers"]
    with subprocess.Popen(
        [*words, "1"], cwd=tmp_path, start_new_session=True, stderr=subprocess.PIPE
    ) as process:
        wait_for(lambda: finished(out))
        os.killpg(process.pid, signal.Signals[stop])
        (tmp_path / "hold").unlink()
        assert b"Traceback" not in process.communicate()[1]
    kept = {run: (run / "timing.json").read_bytes() for run in finished(out)}
    assert 0 < len(kept) < RUNS
    subprocess.run([*words, "2"], cwd=tmp_path, check=True)
    assert contents(out) == contents(reference)
    assert kept == {run: (run / "timing.json").read_bytes() for run in kept}


@pytest.mark.slow
def test_a_full_disk_loses_no_finished_run(reference, town, tmp_path, monkeypatch):
    study, out, write = write_study(tmp_path, town), tmp_path / "out", outcome.write_csv

    def fill_up(*arguments):
        if len(finished(out)) == 2:
            raise OSError(28, "No space left on device")
        write(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(outcome, "write_csv", fill_up)
        with pytest.raises(InputError, match="No space left"):
            auction.batch(study, out, workers=1)
    assert len(records(out / "results.csv")) == 2
    auction.batch(study, out, workers=1)
    assert contents(out) == contents(reference)


def test_changed_inputs_or_settings_are_not_mixed_in(reference, town, tmp_path):
    out, data = shutil.copytree(reference, tmp_path / "out"), shutil.copytree(town, tmp_path / "d")
    assert len(auction.batch(write_study(tmp_path, data), out).rows) == RUNS
    with pytest.raises(InputError, match="have changed"):
        auction.batch(write_study(tmp_path, data, SEEDS, TREATMENTS.replace("greedy", "sat")), out)
    with pytest.raises(InputError, match="no longer has"):
        auction.batch(write_study(tmp_path, data, [1]), out)
    (data / "stations.csv").write_text((town / "stations.csv").read_text().replace("SYN", "K"))
    with pytest.raises(InputError, match="have changed"):
        auction.batch(write_study(tmp_path, data), out)
    assert contents(out) == contents(reference)


def test_a_second_study_is_kept_out_of_the_folder(cli, reference, town, tmp_path):
    out = shutil.copytree(reference, tmp_path / "out")
    with FileLock(out / ".lock"):
        said = cli("auction", "batch", write_study(tmp_path, town), "--out", out)
    assert (said.code, "another study is running" in said.err) == (2, True)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_resumes(cli, reference, town, tmp_path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    fcntl = pytest.importorskip("fcntl", reason="Windows locks files in another way")
    out = shutil.copytree(reference, tmp_path / "out")
    (out / ".lock").touch()
    monkeypatch.setattr(fcntl, "flock", flock)
    said = cli("auction", "batch", write_study(tmp_path, town), "--out", out)
    assert (said.code, "cannot be locked on this file system" in said.err) == (0, True)


@pytest.mark.slow
@pytest.mark.parametrize("way", ["go.py", "-"])
def test_a_script_needs_no_main_guard(town, tmp_path, way):
    write_study(tmp_path, town, [1, 2], "[treatments.a]")
    script = "import auction\nprint(len(auction.batch('study.toml', 'out', workers=1).rows))\n"
    (tmp_path / "go.py").write_text(script)
    words = [sys.executable, way]
    assert subprocess.check_output(words, input=script, cwd=tmp_path, text=True) == "2\n"


@pytest.mark.slow
def test_one_failed_run_does_not_stop_the_others(town, tmp_path, monkeypatch):
    prepared = tasks.StudyInputs.tasks

    def sabotage(inputs, keys):
        for task in prepared(inputs, keys):
            if task.key.seed == 2:
                task.market.volumes.clear()
            yield task

    monkeypatch.setattr(tasks.StudyInputs, "tasks", sabotage)
    with pytest.raises(RuntimeError, match="seed 2 failed"):
        auction.batch(write_study(tmp_path, town, [2], "[treatments.a]"), tmp_path / "none")
    file = write_study(tmp_path, town, [1, 2, 3], "[treatments.a]")
    with pytest.warns(UserWarning, match="1 of the study's runs failed"):
        study = auction.batch(file, tmp_path / "out", workers=1)
    assert list(study.results.seed) == [1, 3]
    assert [f.partition(":")[0] for f in study.failures] == ["treatment 'a', seed 2 failed"]


@pytest.mark.parametrize(
    ("treatments", "message"),
    [
        ('[treatments.a]\n[treatments.b]\nchekcer = "sat"', ":6: unknown key 'chekcer'; did you"),
        ('[treatments.a]\nchecker = "gredy"', ":5: treatment 'a': checker must be"),
        ("[treatments.a]\nvhf = 1", ":5: treatment 'a': vhf must be true or false"),
        ("[treatments.a]\nseed = 1", ":5: seeds are shared"),
        ('[treatments.a]\n[treatments.b]\nvalues = "no.csv"', "no.csv: cannot be read"),
        ("[treatments.a\n", ":4: is not valid TOML"),
        ("", "needs at least one"),
    ],
)
def test_the_whole_file_is_checked_first(cli, town, tmp_path, treatments, message):
    study = write_study(tmp_path, town, treatments=treatments)
    assert message in cli("auction", "batch", study, "--out", "out").refusal
    assert not (tmp_path / "out").exists()


def batch_on(cluster, tmp_path, data, address):
    words = [*held_batch(tmp_path, data), "--scheduler", address]
    return cluster.start(*words, stderr=subprocess.PIPE)


@pytest.mark.slow
def test_a_cluster_that_loses_its_workers_gives_the_same_bytes(reference, town, tmp_path, cluster):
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
    assert contents(out) == contents(reference)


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


@needs_a_unix_shell
@pytest.mark.parametrize("file", sorted(ROOT.glob("scripts/studies/*.toml")), ids=lambda f: f.stem)
def test_the_shipped_studies_are_valid_and_have_a_make_target(file):
    assert len(read_study(file).treatments) > 1
    plan = subprocess.check_output(["make", "-n", f"study-{file.stem}"], cwd=ROOT, text=True)
    assert file.name in plan


def test_a_log_gets_a_plain_line_for_each_run(cli, town, tmp_path):
    study = write_study(tmp_path, town, [1, 2], "[treatments.a]")
    lines = cli("auction", "batch", study, "--out", "out", "--workers", 1).err.split("\n")
    assert lines[1:] == [*(f"{n} of 2: treatment 'a', seed {n} finished" for n in (1, 2)), ""]


@pytest.mark.slow
def test_impairing_stations_and_timeouts_stand_beside_the_costs(cli, tmp_path):
    """At the usual opening price, stations 1 and 2 stay out, and only one of them has a channel."""
    given = market(tmp_path, co_channel({s: [14] for s in (1, 2, 3)}), {1: 10**6, 2: 10**7, 3: 5})
    given["data"].save(tmp_path / "data")
    designs = "values='values.csv'\n[treatments.raised]\nraise_clock=true\n"
    designs += "[treatments.usual]\nchecker='greedy'"
    said = cli("auction", "batch", write_study(tmp_path, "data", [1, 2], designs), "--out", "out")
    row = records(tmp_path / "out" / "comparison.csv")[0]
    assert list(row.values())[12:16] == ["1.0", "0.0", "1.0", "0.0"]
    assert "differs from the baseline in impairing stations" in row["caveat"]
    assert "1 impairing, 1 timeouts, 100.0% of the cost on timeouts" in said.out
    page = auction.write_report(tmp_path / "out").read_text()
    assert "100.0% against 0.0%" in page
    for text in (said.out, page):
        assert "usual and raised differ in impairing stations (1 and 0 on average)" in text


@pytest.mark.parametrize("seeds", [2, 5, 10])
def test_a_ratios_interval_is_positive_and_covers_the_true_mean(seeds):
    rng = random.Random(seeds)
    covered = 0
    for _ in range(1000):
        mean, low, high = ratio_interval([rng.lognormvariate(-1, 0.4) for _ in range(seeds)])
        assert 0 < low < mean < high
        covered += low <= math.exp(-1 + 0.4**2 / 2) <= high
    assert 920 < covered < 980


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
