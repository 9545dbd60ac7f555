import math

import pytest

import auction
from auction.fcc import stage_runner
from repacker.solvers.checkers import checker_on_budget
from tests.support import Small, market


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

    monkeypatch.setattr(stage_runner, "checker_on_budget", noting)
    auction.run(**one_frozen, **limit, final_max_channel=31, seed=7)
    assert [(each.limit.work, each.limit.timeout, each.seed) for each in made] == [(*due, 7)] * 2
    assert made[0].budget is made[1].budget


def test_canadians_stop_a_channel_lower_and_are_tried_again(tmp_path):
    given = market(tmp_path, Small({1: [29], 2: [29]}, []), {2: 5}, country={1: "CA"})
    run = auction.run(final_max_channel=31, **given)
    assert list(run.stages.impairing) == [1, 0]
    assert run.plan == {1: 29, 2: 29}
