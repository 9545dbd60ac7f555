import math

import pytest

import auction
import repacker
from tests.auction.markets import one_channel
from tests.auction.tables import column
from tests.support import co_channel, market


def test_a_stations_draw_depends_only_on_the_seed_and_its_id(town):
    data = repacker.load(town)
    whole, part = (
        auction.run(d, seed=5).stations.set_index("facility_id").value
        for d in (data, data.only(range(10, 20)))
    )
    assert part.count() > 0
    assert part.equals(whole[part.index])


def bidders(run):
    return {row["facility_id"] for row in run.rows["paths"]}


def test_participation_is_nested_and_leaves_the_values_alone(tmp_path):
    values = dict.fromkeys(range(1, 401), 1000)
    given = market(tmp_path, co_channel({station: [14] for station in values}, []), values)
    runs = {share: auction.run(**given, participation=share) for share in (0, 0.25, 0.5, 1)}
    assert set() == bidders(runs[0]) < bidders(runs[0.25]) < bidders(runs[0.5]) < bidders(runs[1])
    for share, run in runs.items():
        assert abs(len(bidders(run)) - 400 * share) <= 3 * math.sqrt(400 * share * (1 - share))
        assert column(run, "value") == values
        assert not any("warning: no eligible" in notice for notice in run.summary["notices"])
    assert bidders(auction.run(**given, participation=0.5, seed=2)) != bidders(runs[0.5])
    assert "not among those that considered" in auction.explain(given["data"], runs[0], "1").text


def test_the_value_scale_scales_a_vickrey_price(tmp_path):
    run = auction.vcg(**one_channel(tmp_path, {1: 100_000, 2: 500_000}), value_scale=0.7)
    assert (run.payments, run.value_loss) == ({1: 350_000}, 70_000)


def by_population(market, rng):
    return {s: market.stations[s].population * rng.uniform(1, 20) for s in market.volumes}


@pytest.mark.parametrize("model", ["lognormal", "bid-data", by_population])
def test_a_file_beside_a_model_fixes_its_stations_and_no_other_draw(town, model):
    drawn = auction.run(town, value_model=model).stations.set_index("facility_id").value
    station = drawn.dropna().index[3]
    run = auction.run(town, value_model=model, values={station: 5_000_000})
    drawn[station] = 5_000_000
    assert run.stations.set_index("facility_id").value.equals(drawn)
    found = auction.audit(town, run, values={station: 5_000_000}, value_model=model)
    assert found.conclusion == "all checked"


def test_a_file_that_fixes_nobody_gets_a_warning(town):
    run = auction.run(town, value_model="lognormal", values={999_999: 5})
    assert any("lists no station that may bid" in line for line in run.summary["notices"])


def test_a_users_model_gets_the_usual_shares_for_vhf(town):
    usual = auction.run(town, vhf=True)
    in_uhf = usual.stations.query("home_band == 'uhf'").set_index("facility_id").value.dropna()

    def model(market):
        return {station: in_uhf.get(station, 1000) for station in market.volumes}

    own = auction.run(town, vhf=True, value_model=model).evidence["vhf_values"]
    assert all(own[str(each)] == usual.evidence["vhf_values"][str(each)] for each in in_uhf.index)
