import random

from repacker.kernels import placing
from repacker.search.plan_arrays import PlanArrays
from tests.support import random_problem


def test_an_earlier_plan_is_found_again_from_any_plan_of_the_same_stations():
    """No walk is allowed to mend it: the way back to a lawful plan needs none."""
    recalled = 0
    for seed in range(200):
        small, rng = random_problem(seed, 6), random.Random(seed)
        arrays = PlanArrays(small.constraints)
        draws = [{s: rng.choice(own) for s, own in small.domains.items()} for _ in range(300)]
        plans = [arrays.columns_of(plan) for plan in draws if small.lawful(plan)][:2]
        if len(plans) < 2:
            continue
        columns, earlier = plans
        columns[0] = -1
        assert len(placing.lean_toward(arrays.graph, columns, earlier, 0)) == 0
        assert columns[0] == earlier[0]
        assert len(arrays.plan_of(columns)) == 6
        assert small.lawful(arrays.plan_of(columns))
        recalled += 1
    assert recalled > 20
