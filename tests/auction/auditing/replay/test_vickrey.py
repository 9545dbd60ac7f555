import copy

import pytest

import auction
from tests.auction.markets import small_market


@pytest.mark.parametrize("effort", ["exact", "quick"])
def test_honest_vcg_runs_pass(effort, tmp_path):
    for seed in range(14):
        inputs = small_market(tmp_path, seed)
        run = auction.vcg(**inputs, max_channel=30, effort=effort)
        found = auction.audit(inputs["data"], run)
        assert (found.faults, found.proved + found.on_timeouts) == ((), run.cost)


def test_vcgs_cuts_are_proved_and_must_give_its_bounds(honest):
    data, runs = honest
    for spoil, cause in (
        (lambda part: part["cuts"][0].update(most=0), "cut that does not hold"),
        (lambda part: part["cuts"].clear(), "its cuts do not give"),
        (lambda part: part["plans"].append([14] * len(part["stations"])), "not lawful"),
    ):
        run = copy.deepcopy(runs["vcg"])
        spoil(run.search["parts"][-1])
        assert any(cause in fault for fault in auction.audit(data, run).faults)
