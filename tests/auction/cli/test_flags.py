import re
import subprocess

import pytest

from tests.support import ROOT, command

LINE = ROOT / "data" / "three-stations"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--max-channel 3", "impossible target"),
        ("--max-channel 29 --clear-mhz 84", "cannot be used together"),
        ("--clear-mhz 85", "not on the band plan"),
        ("--max-channel 30 --final-max-channel 36", "channel 30 is not on the band plan"),
        ("--max-channel 36 --final-max-channel 29", "below the first"),
        ("--final-max-channel 36 --revenues 1e9,2e9", "too few revenues"),
        ("--revenues 1,000,000", "commas separate the revenues"),
        ("--early-stopping", "needs --revenues"),
        ("--vhf --clock continuous", "needs --clock rounds"),
        ("--values v.csv --value-model bid-data", "cannot be used together"),
        ("--budget -5", "budget -5 is outside"),
        ("--chekcer sat", "--checker"),
    ],
)
def test_bad_flags_are_refused_before_the_data_is_opened(cli, tmp_path, flags, cause):
    assert cause in cli("auction", "run", "missing", *flags.split()).refusal
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_mypy_checks_the_keywords(tmp_path):
    calls = [
        "run(max_channel=29, vhf=True)",
        "run(max_chanel=29)",
        "run(seed='1')",
        "vcg(vhf=True)",
    ]
    (tmp_path / "use.py").write_text("\nauction.".join(["import auction", *calls]))
    words = command("mypy", tmp_path / "use.py")  # with no flags, to share `make lint`'s cache
    said = subprocess.run(words, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r"use.py:(\d): error", said) == ["3", "4", "5"]
