"""A folder that contradicts its own format or settings has a fault."""

from dataclasses import replace

import pytest

import auction
import repacker
from auction.engine.airwaves import Airwaves
from auction.market import build
from repacker import Result, Verdict

DATA = repacker.generate(30)


@pytest.mark.parametrize(
    ("settings", "work", "cause"),
    [
        ({"effort": "exact"}, 10**6, "the exact effort never gives up"),
        ({"effort": "exact", "checker": "sat"}, 10**6, "the exact effort never gives up"),
        ({}, 0, "no work was spent on it"),
        ({"effort": "exact", "timeout": 1}, 0, None),
        ({}, 10**6, None),
    ],
)
def test_a_checker_that_gives_up_where_it_may_not(monkeypatch, settings, work, cause):
    def give_up(self, station, band, plan, stake):
        result = Result(Verdict.TIMEOUT, method="limit", work=work)
        self._record(station, band, plan, result)
        return result

    monkeypatch.setattr(Airwaves, "_check", give_up)
    found = auction.audit(DATA, auction.run(DATA, max_channel=17, **settings))
    assert cause in found.faults[0] if cause else found.passed


@pytest.mark.parametrize("lost", [{"dma": ""}, {"city": ""}, {"call_sign": ""}, {"latitude": None}])
def test_a_run_that_lost_a_column_of_its_table(monkeypatch, lost):
    stations_in_market = build._stations_in_market

    def without(*arguments):
        return {s: replace(facts, **lost) for s, facts in stations_in_market(*arguments).items()}

    monkeypatch.setattr(build, "_stations_in_market", without)
    (fault,) = auction.audit(DATA, auction.run(DATA, max_channel=17, checker="greedy")).faults
    assert fault.startswith("stations.csv:2: ")
    assert "blank, but the rules give" in fault


@pytest.mark.parametrize(
    ("settings", "forge", "cause"),
    [
        ({}, lambda run: run.evidence.pop("plans"), "lacks plans"),
        ({}, lambda run: run.evidence.pop("blockers"), "lacks blockers"),
        ({}, lambda run: run.evidence.update(withheld=[1]), "has withheld"),
        ({}, lambda run: run.summary.update(format_version=2), "has plans"),
        ({}, lambda run: run.summary.update(format_version=1), "has evidence.json"),
        ({}, lambda run: run.summary.update(synthetic=False), "has synthetic False"),
        ({}, lambda run: run.summary.update(optimal=True), "has optimal"),
        ({}, lambda run: run.summary.update(truthful_cost=1), "has truthful_cost"),
        ({}, lambda run: run.summary.pop("moved_stations"), "lacks moved_stations"),
        ({}, lambda run: run.summary["settings"].update(values="file"), "lacks values"),
        ({}, lambda run: run.summary["settings"].update(checker="greedy"), "the greedy checker"),
        ({}, lambda run: run.summary["settings"].update(minimise_moves=True), "lacks moved_bound"),
        ({"withhold": [7]}, lambda run: run.evidence.pop("withheld"), "lacks withheld"),
        (
            {"withhold": [7]},
            lambda run: run.evidence["truthful"]["evidence"].pop("plans"),
            "lacks plans",
        ),
    ],
)
def test_a_part_that_is_missing_or_out_of_place(settings, forge, cause):
    run = auction.run(DATA, max_channel=17, **settings)
    assert auction.audit(DATA, run).passed
    forge(run)
    assert cause in auction.audit(DATA, run).faults[0]


def test_an_empty_list_of_withheld_stations_is_all_checked():
    run = auction.run(DATA, max_channel=17, withhold=[])
    assert auction.audit(DATA, run).conclusion == "all checked"


@pytest.mark.slow
def test_vcg_at_the_exact_effort_is_proved():
    data = repacker.generate(60)
    run = auction.vcg(data, max_channel=18, time_limit=1e-6)
    assert auction.audit(data, run).passed
    run.summary["settings"] |= {"effort": "exact", "time_limit": None}
    assert "at the exact effort" in auction.audit(data, run).faults[0]
