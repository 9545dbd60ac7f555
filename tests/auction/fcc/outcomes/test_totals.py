import numpy as np

import auction
import repacker
from tests.auction.tables import cells
from tests.support import Small, co_channel, market, records


def test_the_summary_and_the_totals_of_each_round(four_stations):
    run = auction.run(**four_stations)
    due = {"stages": 1, "stations": 4, "winners": 1, "moved_stations": 2, "moved_population": 4020}
    assert {key: run.summary[key] for key in due} == due
    assert "values" in run.summary["input_hashes"]
    assert run.summary["versions"]["repacker"] == repacker.__version__
    assert run.summary["versions"]["numpy"] == np.__version__
    totals = cells(run, "rounds", "cost", "total_offers")
    assert (totals[0], totals[-1]) == ((0, 1_800_000), (500_000, 500_000))
    assert (run.summary["impairing_proved"], run.stages.impairing_proved[0]) == (True, "proved")


def test_one_unknown_population_leaves_the_moved_population_unknown(tmp_path):
    given = market(tmp_path, Small({1: [14], 2: [14]}, []), {1: 5, 2: 5}, population={2: None})
    assert auction.run(**given).summary["moved_population"] is None


def test_only_a_winner_frozen_above_900_counts_as_raised(tmp_path):
    """Station 1 never fits, and wins at 900 / 0.95. Station 3 is crowded out far lower."""
    small = co_channel({1: [40], 2: [14], 3: [14]}, [(2, 3)])
    run = auction.run(**market(tmp_path, small, {1: 940_000, 2: 500_000, 3: 5}), raise_clock=True)
    raised = [run.summary[f"raised_{key}"] for key in ("rounds", "winners", "payments")]
    assert (raised, list(run.payments)) == ([1, 1, 947_368], [1, 3])


def test_an_owners_row_sums_its_stations(tmp_path):
    """With two of three withheld, station 3 wins at 900. Truthfully, 1 and 2 win at 500."""
    small = co_channel({1: [14], 2: [14], 3: [14]}, [(1, 3), (2, 3)])
    given = market(tmp_path, small, {1: 100_000, 2: 200_000, 3: 500_000})
    owners = {1: "Acme", 2: "Acme"}
    run = auction.run(**given, clock="continuous", withhold=[1, 2], owners=owners)
    assert cells(run, "owners", "owner", "stations", "withheld", "payoff", "truthful_payoff") == [
        ("Acme", 2, 2, 0, 400_000 + 300_000),
        ("station 3", 1, 0, 900_000 - 500_000, 0),
    ]


def test_withholding_shows_each_owners_payoff(cli, tmp_path):
    values = {1: 100_000, 2: 200_000, 3: 500_000, 4: 700_000}
    given = market(tmp_path, co_channel({s: [14, 15] for s in values}), values)
    given["data"].save(tmp_path / "data")
    (tmp_path / "withhold.txt").write_text("2\n")
    (tmp_path / "owners.csv").write_text("FacID,Owner\n1,=Acme\n2,=Acme\n")
    flags = ("--withhold", "withhold.txt", "--owners", "owners.csv", "--clock", "continuous")
    assert cli("auction", "run", "data", "--values", "values.csv", *flags, "--out", "r").code == 0
    acme = records(tmp_path / "r/owners.csv")[0]  # sells one at 700,000, or two at 500,000
    assert list(acme.values()) == ["'=Acme", "2", "1", "600000", "700000"]
