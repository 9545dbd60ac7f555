"""Small runs whose every byte is pinned. `make pins` records them again."""

import hashlib
import json
import re
import tempfile
from pathlib import Path

import auction
from repacker import generate
from tests.support import contents

PINS = Path(__file__).with_suffix(".json")
VERSIONS = re.compile(rb'"versions": ?(\{[^}]*\})')


def hard_checks_and_timeouts(folder):
    run = auction.run(generate(400, 2), max_channel=29, effort="quick", save_hard_checks=True)
    assert run.summary["timeout_winners"] > 0
    assert {"region search", "path lp", "sat"} <= set(run.checks.method)
    run.save(folder)


def stages_with_vhf(folder):
    run = auction.run(
        generate(80, 3),
        vhf=True,
        value_model="bid-data",
        stage_channels=[17, 19, 21],
        revenues=[10**6, 10**9, 10**12],
        fixed_costs=10**5,
        early_stopping=True,
    )
    assert list(run.stages.result) == ["abandoned", "abandoned", "closed"]
    run.save(folder)


def vcg(folder):
    auction.vcg(generate(90, 4), max_channel=22, effort="quick", workers=1).save(folder)


def withholding_on_a_raised_clock(folder):
    auction.run(
        generate(60, 5),
        max_channel=20,
        value_model="bid-data",
        raise_clock=True,
        withhold=[3, 8],
        owners={3: "North", 8: "North", 9: "North"},
        minimise_moves=True,
    ).save(folder)


def cash_flows_first_to_finish_under_a_budget(folder):
    market = generate(70, 6)
    auction.run(
        market,
        max_channel=20,
        value_model="cash-flow",
        cash_flows=dict.fromkeys(market.stations, (2, 8, 0.5)),
        bid_processing="first-to-finish",
        on_timeout="retry",
        budget=10**9,
    ).save(folder)


def study_of_the_scoring_rules(folder):
    rules = ["uniform", "population", "interference", "virtual-cost", "clique-by-clique"]
    study = {
        "data": generate(30, 7),
        "max_channel": 18,
        "seeds": [1, 2],
        "vary": {"scoring": rules},
        "treatments": {"rounds": {}, "continuous": {"clock": "continuous"}},
        "choose": {"least": "cost", "fresh_seeds": [3, 4]},
    }
    auction.batch(study, folder, workers=1)


RUNS = (
    hard_checks_and_timeouts,
    stages_with_vhf,
    vcg,
    withholding_on_a_raised_clock,
    cash_flows_first_to_finish_under_a_budget,
    study_of_the_scoring_rules,
)


def pin_of(run, folder):
    """The versions that a run names, and without them a hash of each of its files and folders."""
    run(folder)
    hashes = {}
    versions = None
    for path, content in contents(folder).items():
        if found := VERSIONS.search(content):
            versions = json.loads(found[1])
        digest = hashes.setdefault(Path(path).parts[0], hashlib.sha256())
        digest.update(Path(path).as_posix().encode() + VERSIONS.sub(b"", content))
    del versions["repacker"]
    return {"libraries": versions, "hashes": {k: v.hexdigest()[:16] for k, v in hashes.items()}}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        pins = {run.__name__: pin_of(run, Path(scratch, run.__name__)) for run in RUNS}
    PINS.write_text(json.dumps(pins, indent=1) + "\n")
