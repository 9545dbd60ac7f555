import errno
import os
import shutil
import signal
import subprocess

import pytest
from filelock import FileLock

import auction
from auction.results import outcome
from auction.study import tasks
from repacker import InputError
from tests.auction.study.studies import RUNS, SEEDS, TREATMENTS, finished, held_batch, write_study
from tests.support import contents, records, wait_for


@pytest.mark.slow
def test_a_study_that_changes_loses_its_old_report(cli, town, tmp_path):
    (tmp_path / "s.toml").write_text(f"data = '{town}'\nmax_channel = 18\n[treatments.a]")
    batch = ("auction", "batch", "s.toml", "--out", "out", "--workers", 1, "--seeds")
    cli(*batch, 1)
    page = auction.write_report(tmp_path / "out", plots="svg")
    (tmp_path / "out/plots/mine.svg").write_text("mine")
    cli(*batch, 1)
    assert page.exists()
    assert "`auction report` writes a new one" in cli(*batch, 2).err
    assert not page.exists()
    assert [file.name for file in (tmp_path / "out/plots").iterdir()] == ["mine.svg"]
    page.write_text("mine")
    cli(*batch, 3)
    assert page.read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])  # by name, as Windows lacks the second
def test_a_stopped_study_resumes_to_the_same_bytes_on_two_workers(
    reference_study, town, tmp_path, stop
):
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
    assert contents(out) == contents(reference_study)
    assert kept == {run: (run / "timing.json").read_bytes() for run in kept}


@pytest.mark.slow
def test_a_full_disk_loses_no_finished_run(reference_study, town, tmp_path, monkeypatch):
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
    assert contents(out) == contents(reference_study)


def test_changed_inputs_or_settings_are_not_mixed_in(reference_study, town, tmp_path):
    out, data = (
        shutil.copytree(reference_study, tmp_path / "out"),
        shutil.copytree(town, tmp_path / "d"),
    )
    assert len(auction.batch(write_study(tmp_path, data), out).rows) == RUNS
    with pytest.raises(InputError, match="have changed"):
        auction.batch(write_study(tmp_path, data, SEEDS, TREATMENTS.replace("greedy", "sat")), out)
    with pytest.raises(InputError, match="no longer has"):
        auction.batch(write_study(tmp_path, data, [1]), out)
    (data / "stations.csv").write_text((town / "stations.csv").read_text().replace("SYN", "K"))
    with pytest.raises(InputError, match="have changed"):
        auction.batch(write_study(tmp_path, data), out)
    assert contents(out) == contents(reference_study)


def test_a_second_study_is_kept_out_of_the_folder(cli, reference_study, town, tmp_path):
    out = shutil.copytree(reference_study, tmp_path / "out")
    with FileLock(out / ".lock"):
        said = cli("auction", "batch", write_study(tmp_path, town), "--out", out)
    assert (said.code, "another study is running" in said.err) == (2, True)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_resumes(
    cli, reference_study, town, tmp_path, monkeypatch, code
):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    fcntl = pytest.importorskip("fcntl", reason="Windows locks files in another way")
    out = shutil.copytree(reference_study, tmp_path / "out")
    (out / ".lock").touch()
    monkeypatch.setattr(fcntl, "flock", flock)
    said = cli("auction", "batch", write_study(tmp_path, town), "--out", out)
    assert (said.code, "cannot be locked on this file system" in said.err) == (0, True)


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
