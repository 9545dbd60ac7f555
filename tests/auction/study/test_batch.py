from dataclasses import replace

import numpy as np
import pytest

import auction
import repacker
from repacker import InputError
from tests.auction.study.studies import SWEEP, write_sweep
from tests.support import ROOT, contents

LINE = ROOT / "data" / "three-stations"


@pytest.mark.slow
def test_a_sweep_grows_by_values_and_settings(swept, town, tmp_path):
    out = tmp_path / "out"
    small = SWEEP.replace("opening-price = [300, 900]", "").replace("0.5, 1.0, 2", "2")
    auction.batch(write_sweep(tmp_path, town, small), out, workers=1)
    kept = {file: file.read_bytes() for file in out.glob("runs/*/*/timing.json")}
    auction.batch(write_sweep(tmp_path, town), out, workers=2)
    assert kept == {file: file.read_bytes() for file in kept}
    assert contents(out) == contents(swept)
    with pytest.raises(InputError, match="no longer has"):
        auction.batch(write_sweep(tmp_path, town, small), out)


@pytest.mark.slow
def test_a_dict_may_hold_arrays_tables_and_a_dataset(tmp_path):
    data = repacker.load(LINE)
    vary = {
        "values": [{1: 1, 2: 90_000, 3: 1}, {1: 90_000, 2: 1, 3: 9}],
        "participation": np.ones(1),
    }
    study = {"data": data, "seeds": range(1, 3), "vary": vary}
    results = auction.batch(study, tmp_path, workers=1).results
    assert list(results["values"])[2:] == ["table 1"] * 2 + ["table 2"] * 2
    changed = replace(data, stations={s: replace(f, volume=5) for s, f in data.stations.items()})
    with pytest.raises(InputError, match="have changed"):
        auction.batch(study | {"data": changed}, tmp_path)
