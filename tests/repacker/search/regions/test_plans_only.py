from collections import Counter

import pytest

import auction
from auction.report.key_figures import of_run
from repacker import Limit, generate, make_checker
from tests.repacker.solvers.checks import NO, UNKNOWN, YES, grow
from tests.support import contents, random_problem


def test_a_draft_agrees_with_brute_force_and_proves_only_by_a_clique():
    seen = Counter()
    for seed in range(100):
        small = random_problem(seed, 5 + seed % 5, range(14, 16 + seed % 4), 0.3 + seed % 7 / 10)
        seen += grow(small, make_checker(small.constraints, limit=Limit("draft"), seed=seed))
    assert {verdict for verdict, _ in seen} == {YES, NO, UNKNOWN}
    assert {method for verdict, method in seen if verdict is NO} <= {"clique", "earlier proof"}


@pytest.mark.parametrize(
    "settings",
    [
        {"max_channel": 24},
        {"max_channel": 24, "bid_processing": "first-to-finish"},
        {"stage_channels": [22, 24], "vhf": True, "value_model": "bid-data", "on_timeout": "retry"},
    ],
)
def test_a_draft_repeats_and_passes_the_audit(tmp_path, settings):
    market = generate(150, 2)
    for name in ("first", "second"):
        run = auction.run(market, effort="draft", **settings)
        run.save(tmp_path / name)
    assert contents(tmp_path / "first") == contents(tmp_path / "second")
    assert run.summary["checks"]["timeout"] > 0
    assert auction.audit(market, tmp_path / "first").faults == ()
    assert "most of its payments are unproved" in " ".join(of_run(run)[0].doubts)
