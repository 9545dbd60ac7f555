"""A damaged or hostile folder gets a one-line error."""

import json
import os

import pytest

import auction
from auction.auditing.size_limits import MOST_CELLS, MOST_MEGABYTES, MOST_PARTS
from repacker import InputError
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


@pytest.fixture
def folder(tmp_path):
    auction.run(LINE, values=LINE / "values.csv").save(tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize(
    ("file", "change"),
    [
        ("evidence.json", {"proofs": [{"station": None}]}),
        ("evidence.json", {"checks": 7}),
        ("evidence.json", {"plans": [[[], {}]]}),
        ("summary.json", {"settings": 7}),
        ("summary.json", {"settings": {"max_channel": 10**9}}),
        ("summary.json", {"settings": {"max_channel": 29, "clock": "x" * 10**6}}),
        ("summary.json", {"settings": {"max_channel": 29, "revenues": [1] * 10**4}}),
        ("summary.json", {"input_hashes": None}),
        ("timing.json", {"seconds": "long"}),
    ],
)
def test_a_file_of_the_wrong_shape(cli, folder, file, change):
    (folder / file).write_text(json.dumps(json.loads((folder / file).read_text()) | change))
    refusal = cli("auction", "audit", LINE, folder).refusal
    assert "is damaged" in refusal
    assert len(refusal) < 1000


@pytest.mark.parametrize("change", [{"checks": []}, {"plans": [[1]]}, {"impairing": []}])
def test_evidence_that_does_not_fit_the_tables_is_a_fault(folder, change):
    file = folder / "evidence.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    assert auction.audit(LINE, folder).faults[0].startswith("evidence.json: ")
    with pytest.raises(InputError, match=r"evidence\.json: is damaged"):
        auction.load_run(folder)


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("evidence.json", "[" * 10**5, "is not valid JSON"),
        ("evidence.json", "[]," * (MOST_PARTS + 1), "rows and lists"),
        ("paths.csv", "\r" * (MOST_PARTS + 1), "rows and lists"),
        ("checks.csv", "," * (MOST_CELLS + 1), "cells"),
        ("stations.csv", "", "has no column"),
    ],
    ids=["deep", "many lists", "many rows", "many cells", "empty"],
)
def test_a_file_that_cannot_be_read(cli, folder, file, text, cause):
    (folder / file).write_text(text)
    refusal = cli("auction", "audit", LINE, folder).refusal
    assert file in refusal
    assert cause in refusal


def test_a_huge_file_is_refused_unread(cli, folder):
    os.truncate(folder / "checks.csv", MOST_MEGABYTES * 10**6 + 1)
    assert f"past the audit's {MOST_MEGABYTES} MB" in cli("auction", "audit", LINE, folder).refusal


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_not_waited_for(cli, folder):
    (folder / "rounds.csv").unlink()
    os.mkfifo(folder / "rounds.csv")
    assert "rounds.csv: is not a plain file" in cli("auction", "audit", LINE, folder).refusal


def test_a_huge_value_does_not_raise_the_clock_for_ever(cli, tmp_path):
    run = auction.run(LINE, values=LINE / "values.csv", raise_clock=True)
    run.rows["stations"][0]["value"] = 10**4000
    run.save(tmp_path / "run")
    assert "is damaged" in cli("auction", "audit", LINE, "run").refusal
