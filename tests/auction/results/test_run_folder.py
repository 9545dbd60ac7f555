import shutil

import pytest

import auction
from repacker import InputError
from tests.support import ROOT

FIRST = ROOT / "tests" / "auction" / "formats" / "1"


def test_a_later_or_damaged_folder_is_refused(tmp_path):
    folder = shutil.copytree(FIRST / "run", tmp_path / "run")
    table, summary = folder / "stations.csv", folder / "summary.json"
    table.write_text(table.read_text().replace("900000", "x", 1))
    with pytest.raises(InputError, match=r"stations.csv:2: has a damaged row"):
        auction.load_run(folder)
    summary.write_text(summary.read_text().replace('"format_version": 1', '"format_version": 99'))
    with pytest.raises(InputError, match="is in format 99"):
        auction.load_run(folder)


def test_a_hard_check_that_is_not_text_is_refused(tmp_path):
    folder = shutil.copytree(FIRST.with_name("2") / "run", tmp_path / "run")
    (folder / "hard_checks").mkdir()
    (folder / "hard_checks" / "1.srpk").write_bytes(b"\xff\xfe\x00")
    with pytest.raises(InputError, match=r"1\.srpk: is damaged"):
        auction.load_run(folder)
