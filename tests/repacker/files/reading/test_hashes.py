"""Line ends and a byte-order mark do not make other data, and other data is noticed."""

import codecs
import hashlib
import shutil
from dataclasses import replace

import pytest

import auction
import repacker
from repacker.files.reading import hashes
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"
FORMS = {
    "unix": lambda text: text,
    "windows": lambda text: text.replace(b"\n", b"\r\n"),
    "old mac": lambda text: text.replace(b"\n", b"\r"),
    "marked": lambda text: codecs.BOM_UTF8 + text,
    "marked windows": lambda text: codecs.BOM_UTF8 + text.replace(b"\n", b"\r\n"),
    "no last line end": lambda text: text.rstrip(),
}
RARER_FORMS = {
    "mixed": lambda text: text.replace(b"\n", b"\r\n", 1),
    "converted twice": lambda text: text.replace(b"\n", b"\r\r\n"),
    "utf-16": lambda text: text.decode().encode("utf-16"),
}
ALL_FORMS = FORMS | RARER_FORMS
ROLES = {"domain": "Domain", "interference": "Interference_Paired", "stations": "stations"}


def saved_as(form, folder):
    for file in shutil.copytree(LINE, folder, dirs_exist_ok=True).glob("*.csv"):
        file.write_bytes(ALL_FORMS[form](file.read_bytes()))
    return folder


def plain_hashes(folder):
    files = {role: folder / f"{name}.csv" for role, name in ROLES.items()}
    return {role: hashlib.sha256(file.read_bytes()).hexdigest() for role, file in files.items()}


@pytest.mark.parametrize("form", ALL_FORMS)
def test_every_form_has_the_plain_hash_of_the_unix_file(form, tmp_path):
    assert repacker.load(saved_as(form, tmp_path)).hashes == plain_hashes(LINE)


@pytest.mark.parametrize("cut", range(4, 9))
def test_a_line_end_may_straddle_two_blocks(cut):
    text = b"abcd\r\nef\r\n"
    assert (
        hashes.content_hash(iter([text[:cut], text[cut:]]))
        == hashlib.sha256(b"abcd\nef\n").hexdigest()
    )


@pytest.mark.parametrize(
    ("then", "now"),
    [*((a, b) for a in FORMS for b in ("unix", "marked windows")), *((a, a) for a in RARER_FORMS)],
)
def test_a_run_that_hashed_the_very_bytes_still_passes(then, now, tmp_path):
    run = auction.load_run(ROOT / "tests/auction/formats/2/run")
    run.summary["input_hashes"] |= plain_hashes(saved_as(then, tmp_path / "then"))
    data = saved_as(now, tmp_path / "now")
    found = auction.audit(data, run)
    assert (found.faults, found.proved) == ((), run.cost)
    assert auction.explain(data, run, 1).payment == 900_000


@pytest.mark.slow
def test_a_study_and_a_vcg_search_resume(tmp_path):
    (tmp_path / "s.toml").write_text("data='d'\nvalues='d/values.csv'\nseeds=[1]\n[treatments.a]")
    for form in ("unix", "marked windows"):
        data = saved_as(form, tmp_path / "d")
        assert len(auction.batch(tmp_path / "s.toml", tmp_path / "study", workers=1).rows) == 1
        best = auction.vcg(
            data, values=data / "values.csv", out=tmp_path / "vcg", resume=form != "unix"
        )
        assert best.cost == 1_100_000
    values = hashlib.sha256((data / "values.csv").read_bytes()).hexdigest()
    older = best.search | {
        "format_version": 2,
        "input_hashes": plain_hashes(data) | {"values": values},
    }
    replace(best, search=older).save(tmp_path / "vcg", overwrite=True)
    assert (
        auction.vcg(data, values=data / "values.csv", out=tmp_path / "vcg", resume=True).cost
        == 1_100_000
    )


def test_assign_and_verify_say_when_the_run_had_other_data(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("FacID,Channel,Volume\n1,20,1000\n2,14,1000\n3,22,1000\n")
    auction.run(LINE, stations="mine.csv", values=LINE / "values.csv").save("run")
    forgetful = repacker.assign(LINE, "run")
    assert (forgetful.stayed, "had another station table" in forgetful.notices[-1]) == ((), True)
    right = repacker.assign(repacker.load(LINE, stations="mine.csv"), "run")
    assert (right.stayed, "warning" in " ".join(right.notices)) == ((2,), False)
    said = cli("repacker", "verify", saved_as("windows", tmp_path / "d"), "run")
    assert said.code == 0
    assert "warning" not in said.err
    (tmp_path / "d" / "Interference_Paired.csv").write_text("CO,14,14,1,3\n")
    assert "had another interference file" in cli("repacker", "verify", "d", "run").err
