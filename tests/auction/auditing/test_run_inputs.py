from dataclasses import replace

import pytest

import auction
import repacker
from tests.auction.auditing import random_runs
from tests.auction.auditing.random_runs import random_trial
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


def test_values_are_read_from_the_file_whose_hash_the_run_has(cli, tmp_path):
    auction.run(LINE, values=LINE / "values.csv").save(tmp_path / "run")
    without = cli("auction", "audit", LINE, "run", "--json").json
    assert without["conclusion"] == "no fault found, but this was left"
    assert without["left"] == [
        "the run's --values was not given, so what it held was taken from the folder"
    ]
    given = cli("auction", "audit", LINE, "run", "--values", LINE / "values.csv", "--json").json
    assert (given["conclusion"], given["proved"]) == ("all checked", without["proved"])
    (tmp_path / "other.csv").write_text("FacID,UHFValue\n1,5\n2,6\n3,7\n")
    other = cli("auction", "audit", LINE, "run", "--values", "other.csv")
    assert (other.code, "the hash of the values file" in other.out) == (1, True)
    assert "the run had none" in cli("auction", "audit", LINE, "run", "--bids", ".").refusal


@pytest.mark.slow
def test_without_its_files_a_right_run_still_passes(tmp_path):
    for seed in range(60):
        trial = random_trial(seed, tmp_path)
        run = trial.run()
        assert auction.audit(trial.data, run).proved == trial.audit(run).proved


def test_a_station_table_of_the_runs_own(cli, town, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("\n".join((town / "stations.csv").read_text().splitlines()[:-3]))
    run = auction.run(town, stations=table, max_channel=18, scoring="population")
    run.save(tmp_path / "run")
    without = cli("auction", "audit", town, "run", "--json").json
    assert (without["proved"], "--stations was not given" in without["left"][0]) == (run.cost, True)
    given = cli("auction", "audit", town, "run", "--stations", table, "--json").json
    assert given["conclusion"] == "all checked"


@pytest.mark.slow
def test_right_runs_pass_without_some_of_their_files(tmp_path, monkeypatch):
    """In the last, the real bidders' values depend on volumes that the exponents then replace."""
    monkeypatch.setattr(random_runs, "LEVERS_SHARE", 1)
    for seed in (*range(20), 9454):
        trial = random_runs.random_trial(seed, tmp_path)
        run = trial.run()
        tables = {
            name: trial.settings[name] for name in random_runs.TABLES if name in trial.settings
        }
        for missing in tables:
            others = {name: table for name, table in tables.items() if name != missing}
            assert auction.audit(trial.data, run, **others).faults == (), (seed, missing)


def test_the_audit_takes_a_missing_table_from_the_folder(second_auction):
    volumes = {station: 1000 * station for station in range(1, 6)}
    design = {"volumes": volumes, "population_exponent": 1, "interference_exponent": 1}
    run = auction.run(**second_auction, **design, value_scale=0.5, max_channel=15)
    found = auction.audit(second_auction["data"], run)
    assert (found.faults, found.proved) == ((), run.cost)
    assert run.cost > 0
    assert "the run's --start-from was not given" in " ".join(found.left)
    assert "hash" in auction.audit(second_auction["data"], run, start_from={2: 14}).faults[0]
    run.evidence["start_channels"]["4"] = 15
    assert (
        "do not start"
        in auction.audit(
            second_auction["data"], run, start_from=second_auction["start_from"]
        ).faults[0]
    )


def test_a_station_that_the_data_lacks_is_a_fault():
    data = repacker.generate(12)
    run = auction.run(data, max_channel=16, population_exponent=1)
    table = dict(data.stations)
    del table[run.stations.facility_id[1]]
    without_domain = data.constraints.only(table)
    for other in replace(data, stations=table), replace(data, constraints=without_domain):
        (fault,) = auction.audit(other, run).faults
        assert fault.startswith(f"stations.csv:3: station {run.stations.facility_id[1]} is not in")
