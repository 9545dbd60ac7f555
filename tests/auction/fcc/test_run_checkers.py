import math

import pytest

import auction
from auction.fcc import run_checkers
from repacker.solvers.checkers import checker_on_budget


@pytest.mark.parametrize(
    ("limit", "due"), [({"effort": "quick"}, (10_000, None)), ({"timeout": 5}, (math.inf, 5))]
)
def test_each_stages_checker_has_the_runs_limit_seed_and_budget(
    one_frozen, monkeypatch, limit, due
):
    made = []

    def noting(*arguments):
        made.append(checker_on_budget(*arguments))
        return made[-1]

    monkeypatch.setattr(run_checkers, "checker_on_budget", noting)
    auction.run(**one_frozen, **limit, final_max_channel=31, seed=7)
    assert [(each.limit.work, each.limit.timeout, each.seed) for each in made] == [(*due, 7)] * 2
    assert made[0].budget is made[1].budget
