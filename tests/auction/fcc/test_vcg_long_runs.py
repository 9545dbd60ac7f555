"""Workers, stopping and resuming."""

import json
import multiprocessing
import shutil
import signal
import subprocess

import pytest

import auction
import repacker
from auction.fcc.vcg import workers as vcg_workers
from repacker.packing.step import Step
from tests.support import command, contents, wait_for

TARGET = {"max_channel": 18}


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data") / "city"
    repacker.generate(40, 3).save(folder)
    return folder


@pytest.fixture(scope="module")
def proved(city, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "proved"
    assert auction.vcg(city, workers=1, out=folder, **TARGET).summary["optimal"]
    return folder


@pytest.mark.slow
def test_workers_give_the_same_bytes_even_if_one_dies(city, proved, tmp_path, monkeypatch, capsys):
    receive, killed = vcg_workers.VcgWorkers._receive, []

    def kill_one(runner):
        receive(runner)
        if not killed:
            killed.append(multiprocessing.active_children()[0].kill())

    monkeypatch.setattr(vcg_workers.VcgWorkers, "_receive", kill_one)
    auction.vcg(city, workers=2, out=tmp_path / "run", **TARGET)
    assert contents(tmp_path / "run") == contents(proved)
    assert "its worker died" in capsys.readouterr().err
    assert not multiprocessing.active_children()


@pytest.mark.slow
def test_a_cluster_gives_the_same_bytes_and_an_empty_one_keeps_the_limit(
    city, proved, tmp_path, cluster
):
    address = cluster.scheduler()
    assert not auction.vcg(city, scheduler=address, time_limit=1, **TARGET).summary["optimal"]
    cluster.worker(address)
    auction.vcg(city, scheduler=address, out=tmp_path / "run", **TARGET)
    assert contents(tmp_path / "run") == contents(proved)


def test_ctrl_c_keeps_the_search_and_resume_finishes_it(cli, city, proved, tmp_path, monkeypatch):
    perform, steps = Step.perform, []

    def stop_soon(step, *arguments):
        steps.append(step)
        if len(steps) == 4:
            raise KeyboardInterrupt
        return perform(step, *arguments)

    monkeypatch.setattr(Step, "perform", stop_soon)
    words = ("auction", "vcg", city, "--max-channel", 18, "--workers", 1)
    said = cli(*words)
    assert (said.code, "--resume goes on" in said.err) == (130, True)
    saved = json.loads((tmp_path / "runs/vcg-1/checkpoint.json").read_text())
    assert sum(len(part["bounds"]) for part in saved["parts"]) >= 2
    assert "--overwrite" in cli(*words, "--out", "runs/vcg-1").refusal
    said = cli(*words, "--resume", "--progress")
    assert "prices proved; cost $" in said.err
    assert auction.load_run("runs/vcg-1").payments == auction.load_run(proved).payments
    assert not (tmp_path / "runs/vcg-1/checkpoint.json").exists()


@pytest.mark.slow
def test_a_killed_run_resumes(shared, tmp_path):
    data, out = shared / "fcc" / "ny-2015", tmp_path / "run"

    def bounds():
        saved = out / "checkpoint.json"
        parts = json.loads(saved.read_text())["parts"] if saved.exists() else []
        return sum(own["bound"] for p in parts for own in p["bounds"] if own["station"] is None)

    with subprocess.Popen(command("auction", "vcg", data, "--out", out)) as process:
        try:
            wait_for(bounds)
        finally:
            process.send_signal(signal.SIGKILL)
    kept = bounds()
    run = auction.vcg(data, out=out, resume=True, time_limit=0.001)
    assert run.summary["value_loss_bound"] >= kept > 0


def test_a_proved_search_resumes_without_a_step(city, proved, tmp_path, monkeypatch):
    monkeypatch.delattr(Step, "perform")
    out = shutil.copytree(proved, tmp_path / "run")
    run = auction.vcg(city, out=out, resume=True, workers=1, **TARGET)
    assert (run.payments, run.summary["optimal"]) == (auction.load_run(proved).payments, True)


def raise_a_bound(part):
    part["bounds"][-1]["bound"] = 2 * part["bounds"][-1]["bound"] + 1


def tighten_a_cut(part):
    part["cuts"][-1]["most"] = 0


def add_a_false_core(part):
    part["cuts"].append(
        {"stations": part["stations"][:2], "shares": [1, 1], "most": 1, "proof": "sat"}
    )


def put_everyone_on_the_air(part):
    part["plans"].append([channel or 14 for channel in part["plans"][0]])


@pytest.mark.parametrize(
    "forge", [raise_a_bound, tighten_a_cut, add_a_false_core, put_everyone_on_the_air]
)
def test_what_is_read_back_is_checked(city, proved, tmp_path, forge):
    out = shutil.copytree(proved, tmp_path / "run")
    saved = json.loads((out / "search.json").read_text())
    forge(saved["parts"][-1])
    (out / "search.json").write_text(json.dumps(saved))
    run = auction.vcg(city, out=out, resume=True, workers=1, **TARGET)
    assert run.payments == auction.load_run(proved).payments
    assert any("failed their check" in notice for notice in run.summary["notices"])


def test_resume_refuses_other_inputs_and_damage(cli, city, town, proved, tmp_path):
    out = shutil.copytree(proved, tmp_path / "run")

    def refusal(data=city, *flags):
        return cli(
            "auction", "vcg", data, "--max-channel=18", *flags, "--resume", "--out", out
        ).refusal

    assert "another --seed" in refusal(city, "--seed=2")
    assert "another --max-channel" in refusal(city, "--max-channel=19")
    assert "another domain" in refusal(town)
    assert contents(out) == contents(proved)
    text = (out / "search.json").read_text()
    for damaged in text[:99], text.replace('"most":', '"most":-', 1), text.replace("plans", "x"):
        (out / "search.json").write_text(damaged)
        assert "search.json" in refusal()
    assert "no VCG search" in cli("auction", "vcg", city, "--resume").refusal
    assert not (tmp_path / "runs").exists()
