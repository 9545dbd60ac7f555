import pytest

import auction
from tests.auction.auditing.forger import Forger
from tests.auction.levers import LEVER_DEFAULTS
from tests.support import co_channel, market


@pytest.mark.parametrize(
    ("station", "options", "cause"),
    [
        (1, ["high_vhf"], "station 1 is said to fit in stage 1, round 0"),
        (2, ["low_vhf", "off_air"], "station 2 in stage 1, round 0 does not bid"),
    ],
)
def test_forged_options_are_caught(station, options, cause, tmp_path):
    inputs = market(tmp_path, co_channel({s: [5, 14] for s in (1, 2)}), {})
    rows = ["FacID,UHFValue,HVHFValue,LVHFValue,Options", "1,9,8,7,low_vhf", "2,9,8,7,low_vhf"]
    inputs["values"].write_text("\n".join(rows))
    run = auction.run(**inputs, vhf=True)
    assert auction.audit(inputs["data"], run).passed
    run.evidence["options"][str(station)] = options
    assert cause in auction.audit(inputs["data"], run).faults[0]


@pytest.mark.parametrize(
    ("kind", "forgery", "file"),
    [
        ("clock", "raise_payment", "stations.csv"),
        ("clock", "raise_whole_path", "paths.csv"),
        ("clock", "pay_an_earlier_rounds_offer", "paths.csv"),
        ("greedy", "relabel_timeout", "evidence.json"),
        ("greedy", "relabel_with_made_up_evidence", "evidence.json"),
        ("clock", "add_to_core", "evidence.json"),
        ("clock", "shrink_core", "evidence.json"),
        ("clock", "call_it_sat_and_shrink", "evidence.json"),
        ("clock", "zero_the_weights", "evidence.json"),
        ("clock", "drop_evidence", "evidence.json"),
        ("clock", "call_a_timeout_where_a_channel_was_free", "evidence.json"),
        ("clock", "change_channel", "stations.csv"),
        ("clock", "put_winner_on_air", "stations.csv"),
        ("clock", "change_volume", "stations.csv"),
        ("clock", "drop_station", "stations.csv"),
        ("vcg", "raise_payment", "stations.csv"),
        ("vcg", "narrow_or_move_interval", "stations.csv"),
    ],
)
def test_forgeries_are_caught(honest, kind, forgery, file):
    data, runs = honest
    forger = Forger(runs[kind])
    assert auction.audit(data, forger.run).passed
    getattr(forger, forgery)()
    forger.add_up_areas_and_ledger()
    found = auction.audit(data, forger.run)
    (fault,) = found.faults
    assert fault.startswith(file)
    assert f"station {forger.station} " in fault
    assert (found.conclusion, found.proved) == ("fault", 0)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("false-not-needed", "station 7078 becomes not_needed (not needed) in stage 1, round 0"),
        ("eligible-kept-out", "station 7078 in stage 1, round 0 does not bid (not eligible)"),
        ("clock-ran-out-early", "(the clock ran out) in stage 1, round 3, but by the rules"),
        ("frozen-late", "is said to fit in stage 1, round 38, but it provably does not"),
    ],
)
def test_the_shared_wrong_runs_are_caught(cli, shared, name, cause):
    said = cli("auction", "audit", shared / "fcc" / "oklahoma-2015", shared / "wrong-runs" / name)
    assert (said.code, cause in said.out) == (1, True)
    assert said.out.splitlines()[-1].split() == ["Audit", "fault"]


def test_vhf_prices_without_their_plans_are_not_called_proved(shared):
    found = auction.audit(shared / "fcc" / "oklahoma-2015", shared / "wrong-runs" / "vhf-prices")
    assert (found.proved, found.conclusion) == (0, "no fault found, but this was left")


@pytest.mark.parametrize("name", LEVER_DEFAULTS)
def test_the_audit_catches_a_run_that_ignored_a_lever(name, town):
    run = auction.run(town, max_channel=17)
    run.summary["settings"][name] = 4 if name == "min_decrement" else LEVER_DEFAULTS[name] / 2
    assert not auction.audit(town, run).passed


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("impairment_cost", 3),
        ("reserve_price", 12),
        ("yardstick", 0.45),
        ("spectrum_value", 10**10 + 10),
        ("demand_exponent", 0.7),
    ],
)
def test_the_audit_catches_a_run_with_another_ledger_than_it_says(name, other, town):
    # Each of the two reserves is the lower one for some winner.
    given = {"impairment_cost": 2, "reserve_price": 15, "yardstick": 0.5, "spectrum_value": 10**10}
    run = auction.run(town, max_channel=16, vhf=True, **given)
    assert auction.audit(town, run).passed
    run.summary["settings"][name] = other
    assert not auction.audit(town, run).passed
