import pytest

import auction
import repacker
from tests.support import records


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
