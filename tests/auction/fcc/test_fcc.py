"""The auctions on real markets, against exact answers, an outside audit and the FCC's records."""

import pytest

import auction
import repacker
from tests.support import audit, records


@pytest.mark.slow
@pytest.mark.parametrize(
    "answer",
    [
        *(f"clock-ny-29-{profile}" for profile in range(1, 6)),
        *("clock-oklahoma-22-1", "clock-plains-22-1", "clock-plains-22-2", "vcg-oklahoma-22-1"),
    ],
)
def test_exact_answers(cli, shared, tmp_path, answer):
    mechanism, name, channel, profile = answer.split("-")
    data, values = shared / "fcc" / f"{name}-2015", shared / f"workloads/values/{profile}.csv"
    words = ("vcg",) if mechanism == "vcg" else ("run", "--clock", "continuous")
    flags = ("--max-channel", channel, "--values", values, "--effort", "exact", "--out", "run")
    assert cli("auction", *words, data, *flags).code == 0
    due = shared / "workloads" / "answers" / f"{answer}.csv"
    assert audit(data, tmp_path / "run", channel, "--answer", due) == "0 faults"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("us-2013", {"effort": "quick"}),
        ("ny-2015", {"effort": "quick", "vhf": True, "final_max_channel": 36}),
        ("ny-2015", {"effort": "quick", "vhf": True, "value_model": "bid-data"}),
    ],
)
def test_the_audit_finds_no_fault(shared, tmp_path, name, settings):
    data = shared / "fcc" / name
    run = auction.run(repacker.load(data), **settings)
    run.save(tmp_path / "run")
    assert run.payments
    assert audit(data, tmp_path / "run", run.summary["max_channel"]) == "0 faults"


@pytest.mark.slow
def test_the_model_of_the_national_set_runs_end_to_end(shared):
    data = repacker.load(shared / "fcc" / "model-2015.zip")
    assert len(data.constraints.stations) == 2_990
    run = auction.run(data, effort="quick")
    facts = {int(row["FacID"]): row for row in records(shared / "fcc/records/station_info.csv")}
    canadian = {s for s, row in facts.items() if row["Country"] == "CA"}
    sheet = records(shared / "fcc/records/open_prices.csv")
    ineligible = {int(row["Facility ID"]) for row in sheet if row["Go Off-Air"] == "Not Needed"}
    assert max(run.plan[s] for s in canadian & run.plan.keys()) == 28
    assert ineligible & run.plan.keys()
    assert run.areas.set_index("area").winners["Puerto Rico"] > 0
    assert not run.payments.keys() & (canadian | ineligible)
