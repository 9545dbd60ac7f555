import pytest

import auction
import repacker
from repacker import InputError
from tests.auction.markets import one_channel

SUMS = ["winners", "timeout_payments", "impairing", "impaired_population", "impairment_cost"]


@pytest.mark.parametrize(
    "settings",
    [
        {"stage_channels": [15, 17, 19], "vhf": True, "reserve_price": 8, "checker": "greedy"},
        {"stage_channels": [15, 17], "spectrum_value": 10**6},
        {"stage_channels": [15, 17], "revenues": [2e9, 9e9], "early_stopping": True},
        {"max_channel": 17, "budget": 10**7},
    ],
)
def test_every_stage_adds_up_by_area(settings, tmp_path):
    data = repacker.generate(60, 3)
    auction.run(data, value_model="bid-data", impairment_cost=0.37, **settings).save(tmp_path / "r")
    run = auction.load_run(tmp_path / "r")
    totals = run.stage_areas.groupby("stage").sum(numeric_only=True)
    assert (
        totals[[*SUMS, "full_cost"]].values.tolist()
        == run.stages[[*SUMS, "full_cost"]].values.tolist()
    )
    assert list(totals.payments) == list(run.stages.cost)
    assert run.stages.cost[0] > 0 < run.stages.impairment_cost[0]
    assert run.areas.full_cost.sum() == run.summary["full_cost"]
    assert run.areas.on_air.sum() == (run.stations.option != "off_air").sum()
    assert auction.audit(data, run).passed


def test_a_stage_that_failed_has_what_it_would_have_paid(town):
    given = {"stage_channels": [16], "effort": "exact"}
    paid = auction.run(town, **given).areas
    failed = auction.run(town, **given, revenues=[1])
    columns = ["area", "winners", "payments", "on_air"]
    assert failed.stage_areas[columns].equals(paid[columns])
    assert failed.areas.on_air.equals(failed.areas.stations)


@pytest.mark.parametrize("mechanism", [auction.run, auction.vcg])
def test_a_price_changes_only_the_ledger(mechanism, tmp_path):
    given = one_channel(tmp_path, {1: 10**7, 2: 10**7, 3: 5}, population={1: 700, 2: 301})
    run = mechanism(**given, impairment_cost=2.5)
    assert run.rows["stations"] == mechanism(**given).rows["stations"]
    figures = [
        run.summary[name] for name in ("impaired_population", "impairment_cost", "full_cost")
    ]
    assert figures == [301, 752, 900_752]
    assert auction.audit(given["data"], run).passed


def test_a_missing_population_is_blank_without_a_price_and_refused_with_one(tmp_path):
    given = one_channel(tmp_path, {1: 10**7, 2: 10**7}, population={2: None})
    assert auction.run(**given).summary["impaired_population"] is None
    for name in ("impairment_cost", "reserve_price"):
        with pytest.raises(InputError, match="needs a population for 1 station"):
            auction.run(**given, **{name: 1})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--impairment-cost -1", "impairment_cost must be a number from 0"),
        ("--reserve-price -1", "reserve_price must be a number from 0"),
        ("--reserve-price nan", "reserve_price must be a number from 0"),
        ("--yardstick -1", "yardstick must be a number from 0"),
        ("--spectrum-value -1", "spectrum_value"),
        ("--revenues 5e9 --spectrum-value 5e9", "cannot be used together"),
        ("--budget 5e9 --spectrum-value 5e9", "cannot be used together"),
        ("--demand-exponent 1", "needs --spectrum-value"),
    ],
)
def test_a_bad_setting_is_refused_before_the_data_is_opened(cli, words, cause):
    assert cause in cli("auction", "run", "nowhere", *words.split()).refusal
