import random

from repacker.verifying.core import Core
from tests.repacker.verifying.small_problems import problems, subsets


def test_counting_and_weights_never_rule_out_a_plan():
    exact = 0
    for small in problems(80):
        draw = random.Random(len(small.forbidden))
        weights = {station: draw.randrange(9) for station in small.domains}
        core = Core(small.constraints, list(weights))
        choices = [own for own in subsets(weights) if small.fits(own)]
        heaviest = max(sum(map(weights.get, own)) for own in choices)
        assert core.most_by_weights(list(weights.values())) >= heaviest
        assert core.most_by_counting() >= max(map(len, choices))
        exact += core.most_by_weights(list(weights.values())) == heaviest
    assert exact > 0
