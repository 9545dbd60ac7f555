"""What a killed process leaves is cleared, and nothing else is."""

import os
import subprocess
import sys
import time
from contextlib import nullcontext
from itertools import count
from pathlib import Path

import pytest

import auction
from repacker import InputError
from repacker.files.output import atomic, check_free
from tests.support import ROOT, contents

LINE = ROOT / "data" / "three-stations"


@pytest.mark.parametrize(("refusals", "kept"), [(3, "new"), (100, "old")])
def test_a_rename_waits_for_a_scanner(tmp_path, monkeypatch, refusals, kept):
    replace, tries = Path.replace, count()

    def held_open(source, target):
        if source.name == "new" and next(tries) < refusals:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "file").write_text("old")
    monkeypatch.setattr(Path, "replace", held_open)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    refusal = pytest.raises(InputError, match="denied") if kept == "old" else nullcontext()
    with refusal, atomic(tmp_path / "out", True, ["file"]) as scratch:
        (scratch / "file").write_text("new")
    assert contents(tmp_path) == {"out/file": kept.encode()}


KILLED = """
import os, pathlib, auction
from repacker.files import output

rename = output.rename

def die_at_the_last_step(source, target):
    if source.name == "new":
        os._exit(9)
    rename(source, target)

output.rename = die_at_the_last_step
"""


def kill_while_saving(statement, folder):
    done = subprocess.run([sys.executable, "-c", KILLED + statement], cwd=folder)
    assert done.returncode == 9
    assert list(folder.rglob(".partial-*"))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_next_write_clears_what_a_killed_one_left(tmp_path):
    kill_while_saving("with output.atomic('a') as file: file.write_text('a')", tmp_path)
    with atomic(tmp_path / "b") as file:
        file.write_text("b")
    assert names(tmp_path) == ["b"]


def test_a_folder_that_was_being_replaced_is_put_back(tmp_path):
    (tmp_path / "run").mkdir()
    (tmp_path / "run" / "kept").touch()
    kill_while_saving("with output.atomic('run', True, ['kept']): pass", tmp_path)
    assert not (tmp_path / "run").exists()
    with pytest.raises(InputError, match="already exists"):
        check_free(tmp_path / "run", False, ["kept"])
    assert (names(tmp_path), names(tmp_path / "run")) == (["run"], ["kept"])


def test_a_write_under_way_is_left_alone(tmp_path):
    with atomic(tmp_path / "a") as first:
        first.write_text("a")
        with atomic(tmp_path / "b") as second:
            second.write_text("b")
    assert names(tmp_path) == ["a", "b"]


@pytest.mark.parametrize(
    ("holds", "is_old", "is_cleared"),
    [("new", True, True), ("new", False, False), ("old", True, False), ("notes", True, False)],
)
def test_a_folder_of_an_unknown_writer_goes_only_by_age(tmp_path, holds, is_old, is_cleared):
    scratch = tmp_path / ".partial-x"
    (scratch / holds).mkdir(parents=True)
    if is_old:
        os.utime(scratch, (0, 0))
    check_free(tmp_path / "a", False)
    assert scratch.exists() != is_cleared


@pytest.mark.slow
@pytest.mark.parametrize("resume", [True, False])
def test_vcg_goes_on_after_a_kill_in_its_first_checkpoint(tmp_path, resume):
    kill_while_saving(f"auction.vcg({str(LINE)!r}, out='run')", tmp_path)
    run = auction.vcg(LINE, out=tmp_path / "run", resume=resume)
    assert run.payments == auction.vcg(LINE).payments
    assert list(tmp_path.rglob(".partial-*")) == []
