"""When a VCG search is saved, how it resumes, and which inputs may resume it."""

import json
import shutil
import signal
import subprocess
from types import SimpleNamespace

import pytest

import auction
from auction.fcc.vcg import checkpoint
from auction.results.columns import FORMAT_VERSION
from repacker import InputError
from repacker.packing.schedule import Schedule
from repacker.packing.step import Step
from tests.auction.levers import LEVER_DEFAULTS
from tests.auction.markets import CITY_TARGET
from tests.support import ROOT, co_channel, command, contents, market, wait_for

IN_A_LINE = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (2, 3)])
VALUES = {1: 300_000, 2: 400_000, 3: 300_000}
LINE = ROOT / "data" / "three-stations"


@pytest.fixture
def given(tmp_path):
    return market(tmp_path, IN_A_LINE, VALUES) | {"out": tmp_path / "run", "workers": 1}


def test_the_search_is_saved_at_its_start_then_now_and_then_and_on_ctrl_c(given, monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    write, saves = checkpoint.write_json, []

    def noting(*arguments, **named):
        saves.append(clock.now)
        write(*arguments, **named)

    def search(schedule, runner, watch):
        for clock.now in (1000.1, 1060.0, 1060.1):
            watch()
        raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint, "time", clock)
    monkeypatch.setattr(checkpoint, "write_json", noting)
    monkeypatch.setattr(Schedule, "run", search)
    with pytest.raises(KeyboardInterrupt):
        auction.vcg(**given)
    assert saves == [1000.0, 1060.0, 1060.1]
    saved = json.loads((given["out"] / "checkpoint.json").read_text())
    assert saved["format_version"] == FORMAT_VERSION


def test_a_target_in_mhz_resumes_the_same_target_as_a_channel(given):
    auction.vcg(**given, max_channel=29)
    assert auction.vcg(**given, clear_mhz=126, resume=True).payments == {2: 600_000}


def test_other_values_do_not_resume(given, tmp_path):
    auction.vcg(**given)
    market(tmp_path, IN_A_LINE, VALUES | {2: 400_001})
    with pytest.raises(InputError, match=r"search\.json: .* another values file"):
        auction.vcg(**given, resume=True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda saved: saved.update(problem="0"), "other stations"),
        (lambda saved: saved.pop("parts"), "missing required field parts"),
        (lambda saved: saved.update(settings={}), "made with another"),
        (lambda saved: saved["settings"].update(layout="compact"), "another --layout"),
    ],
)
def test_a_search_for_another_problem_is_refused(given, change, cause):
    auction.vcg(**given)
    file = given["out"] / "search.json"
    saved = json.loads(file.read_text())
    change(saved)
    file.write_text(json.dumps(saved))
    with pytest.raises(InputError, match=rf"search\.json: .*{cause}"):
        auction.vcg(**given, resume=True)


def test_an_empty_folder_has_nothing_to_resume(given):
    with pytest.raises(InputError, match="run: holds no VCG search"):
        auction.vcg(**given, resume=True)


def test_naming_the_layout_that_was_detected_still_resumes(given, tmp_path):
    given.pop("data").save(tmp_path / "data")
    layout = auction.vcg(tmp_path / "data", **given).summary["layout"]
    run = auction.vcg(tmp_path / "data", **given, layout=layout, resume=True)
    assert run.payments == {2: 600_000}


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
    assert (said.code, "--resume continues" in said.err) == (130, True)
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
    run = auction.vcg(city, out=out, resume=True, workers=1, **CITY_TARGET)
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
    run = auction.vcg(city, out=out, resume=True, workers=1, **CITY_TARGET)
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
    for damaged in (
        text[:99],
        text.replace('"most":', '"most":-', 1),
        text.replace("plans", "x"),
        text.replace('"station":null', '"station":999999'),
        text.replace('"cuts":[{"stations":[', '"cuts":[{"stations":[999999'),
    ):
        assert damaged != text
        (out / "search.json").write_text(damaged)
        assert "search.json" in refusal()
    assert "no VCG search" in cli("auction", "vcg", city, "--resume").refusal
    assert not (tmp_path / "runs").exists()


def test_a_search_from_before_the_levers_resumes(tmp_path):
    given = {"data": LINE, "values": LINE / "values.csv"}
    cost = auction.vcg(**given, out=tmp_path / "new").cost
    old = shutil.copytree(tmp_path / "new", tmp_path / "old")
    search = json.loads((old / "search.json").read_text())
    for name in (*LEVER_DEFAULTS, "start_from"):
        search["settings"].pop(name, None)
    (old / "search.json").write_text(json.dumps(search))
    with pytest.raises(InputError, match="another --opening-price"):
        auction.vcg(**given, out=old, resume=True, opening_price=800)
    assert auction.vcg(**given, out=old, resume=True).cost == cost
