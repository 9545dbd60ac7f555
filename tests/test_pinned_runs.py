"""A seed's results change only on purpose."""

import json

import pytest

from tests.pinned_runs import PINS, RUNS, pin_of


@pytest.mark.slow
@pytest.mark.parametrize("run", RUNS, ids=lambda run: run.__name__)
def test_a_run_writes_the_bytes_that_are_pinned(run, tmp_path):
    pinned = json.loads(PINS.read_text())[run.__name__]
    found = pin_of(run, tmp_path / "run")
    if found["hashes"] != pinned["hashes"] and found["libraries"] != pinned["libraries"]:
        pytest.xfail(f"results depend on the libraries, and the pins are for {pinned['libraries']}")
    assert found["hashes"] == pinned["hashes"], "if you mean this change, run `make pins`"
