import shutil
from dataclasses import replace

import pytest

import auction
from tests.auction.auditing.random_runs import random_trial
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"
FIRST = ROOT / "tests" / "auction" / "formats" / "1"


def test_in_version_0_1_a_station_bids_in_the_round_in_which_it_fits_again():
    folder = ROOT / "tests" / "auction" / "formats" / "1" / "vhf"
    assert auction.audit(folder / "market", folder / "run").faults == ()


def test_an_older_run_is_replayed_as_far_as_its_evidence_goes():
    folder = ROOT / "tests" / "auction" / "formats" / "1"
    staged = auction.audit(LINE, folder / "run")
    assert (staged.faults, staged.proved, staged.unchecked) == ((), 0, 1_800_000)
    assert "version 0.1 had other rules" in staged.left[-1]
    one_stage = folder / "study" / auction.load_study(folder / "study").rows[0]["folder"]
    found = auction.audit(LINE, one_stage, values=LINE / "values.csv")
    assert (found.conclusion, found.proved) == ("all checked", 800_000)


@pytest.mark.slow
def test_a_run_with_only_the_evidence_of_format_2_is_solved_again(tmp_path):
    replayed = 0
    for seed in range(60):
        trial = random_trial(
            seed, tmp_path, ledger_share=0, vhf=False, bid_processing="fcc", withhold=None
        )
        run = trial.run()
        if trial.settings.get("vcg"):
            continue
        proofs = []  # as release 2 listed them: for each step, and each freeze that stood
        for check, entry in zip(run.rows["checks"], run.evidence["checks"], strict=True):
            if "proof" in entry:
                proof = run.evidence["proofs"][entry["proof"]]
                keys = ("facility_id", "stage", "round")
                steps = [[step[key] for key in keys] for step in run.rows["paths"]]
                when = [check[key] for key in keys]
                places = [place for place, step in enumerate(steps) if step == when]
                proofs.append(proof | {"after": places[-1] if places else proof["after"]})
        kept_keys = run.evidence.keys() & {"impairing", "blockers", "start_channels"}
        kept = {key: run.evidence[key] for key in kept_keys}
        summary = run.summary | {"format_version": 2}
        found = trial.audit(replace(run, summary=summary, evidence=kept | {"proofs": proofs}))
        assert (found.faults, found.unchecked) == ((), 0)
        replayed += found.proved > 0
    assert replayed > 15


def test_an_older_folder_that_understates_its_timeouts_passes_with_a_note(cli, tmp_path):
    folder = shutil.copytree(FIRST.with_name("2") / "understated", tmp_path / "old")
    run = auction.load_run(folder / "run")
    assert (run.summary["timeout_payments"], run.cost) == (0, 900_000)
    assert list(run.stations.timeout_payment) == [0, 0, 900_000]
    assert list(run.stages.shortfall) == [899_999, 0]
    said = cli("auction", "audit", folder / "market", folder / "run", "--json")
    assert (said.code, said.json["proved"], said.json["on_timeouts"]) == (0, 0, 900_000)
    assert "older summary understates" in said.json["left"][0]
    assert "$900,000 to 1 winners" in auction.write_report(folder / "run").read_text()
