import math
from pathlib import Path

import pytest

import auction
from repacker import InputError
from tests.auction.markets import one_channel

CODE = """
def by_population(market, rate=1):
    return {s: rate * market.stations[s].population for s in market.volumes}

def forward(stage, price=1):
    return price * stage.blocks - stage.impairment_cost
"""


class Remembers:
    def __init__(self):
        self.asked = 0

    def reserve(self, station, view):
        self.asked += 1
        return 7000.9 if self.asked == 1 else None

    def revenue(self, stage):
        self.asked += 1
        return 2500 * self.asked


@pytest.fixture
def given(tmp_path):
    return one_channel(tmp_path, {1: 10**7, 2: 5, 3: 5})


@pytest.mark.parametrize(
    "reserve",
    [
        {2: 7000},
        lambda market: {2: 7000, 3: math.inf},
        lambda station, view: 7000 if station == 2 else view.frozen[station],
        lambda market: lambda station, view: {2: 7000}.get(station),
        Remembers,
        Remembers(),
    ],
)
def test_each_form_of_a_reserve(given, reserve):
    run = auction.run(**given, reserve=reserve)
    assert run.payments == {2: 7000, 3: 900_000}
    found = auction.audit(given["data"], run, values=given["values"], reserve=reserve)
    assert found.conclusion == "all checked"


@pytest.mark.parametrize(
    "model", [lambda stage: 5000, lambda rng: lambda stage: 5000.2, Remembers, Remembers()]
)
def test_each_form_of_a_revenue_model(given, model):
    run = auction.run(**given, stage_channels=[29], revenue_model=model)
    assert list(run.stages.revenue) == [5000]
    assert auction.audit(given["data"], run, revenue_model=model).passed


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ({"reserve": {2: -1}}, "station 2's reserve is negative"),
        ({"reserve": {9: 1}}, "not in the data"),
        ({"reserve": lambda station, view: math.nan}, "must be a number"),
        ({"reserve": lambda market: 5}, r"has a method reserve\(station, view\)"),
        ({"revenue_model": lambda stage: None}, "the revenue of stage 1 must be a number"),
        ({"revenue_model": lambda stage: math.inf}, "over the limit"),
        ({"revenue_model": Remembers, "spectrum_value": 5}, "cannot be used together"),
    ],
)
def test_a_wrong_answer_is_refused(given, code, cause):
    with pytest.raises(InputError, match=cause):
        auction.run(**given, **code)


def test_from_a_file_in_a_run_its_audit_and_a_study(cli, given):
    given["data"].save("data")
    Path("own.py").write_text(CODE)
    code = ("--reserve", "own.py:by_population", "--revenue-model", "own.py:forward")
    options = ("--option", "rate=3", "--option", "price=1000", "--fixed-costs", 0)
    values = ("--values", given["values"])
    summary = cli("auction", "run", "data", *values, *code, *options, "--out", "run", "--json").json
    assert (summary["cost"], summary["net_revenue"]) == (6000, 4000)
    assert cli("auction", "audit", "data", "run", *values, *code, "--json").json["left"] == []
    assert len(cli("auction", "audit", "data", "run", *values, "--json").json["left"]) == 2
    assert not auction.audit("data", "run", reserve={2: 3001, 3: 3000}).passed
    assert not auction.audit("data", "run", revenue_model=lambda stage: 10_001).passed

    study = given | {"seeds": [1], "spectrum_value": 7000, "demand_exponent": 1, "fixed_costs": 0}
    study |= {
        "reserve": "own.py:by_population",
        "vary": {"revenue_model": ["curve", "own.py:forward"]},
    }
    assert list(auction.batch(study, "study", workers=1).results.net_revenue) == [8000, 0]


def test_a_table_may_name_a_vhf_station_that_this_market_leaves_out(tmp_path):
    given = one_channel(tmp_path, {1: 10**7, 2: 5, 3: 5}, homes={3: 7})
    assert auction.run(**given, reserve={2: 10, 3: 10}).payments == {2: 10}
