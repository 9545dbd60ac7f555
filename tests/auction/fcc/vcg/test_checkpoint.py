"""When a VCG search is saved, and which inputs may resume it."""

import json
from types import SimpleNamespace

import pytest

import auction
from auction.fcc.vcg import checkpoint
from auction.results.columns import FORMAT_VERSION
from repacker import InputError
from repacker.packing.schedule import Schedule
from tests.support import co_channel, market

LINE = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (2, 3)])
VALUES = {1: 300_000, 2: 400_000, 3: 300_000}


@pytest.fixture
def given(tmp_path):
    return market(tmp_path, LINE, VALUES) | {"out": tmp_path / "run", "workers": 1}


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
    market(tmp_path, LINE, VALUES | {2: 400_001})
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
