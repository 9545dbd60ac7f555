import random

from repacker.verifying.live_plan import LivePlan
from tests.repacker.verifying.small_problems import problems


def test_a_live_plan_allows_just_the_lawful_changes():
    draw = random.Random(3)
    allowed = 0
    for small in problems(60):
        plan = LivePlan(small.constraints)
        stations = list(small.domains)
        for _ in range(40):
            moves = {station: draw.randint(13, 20) for station in draw.sample(stations, 2)}
            absent = set(draw.sample(stations, draw.randint(0, 1))) - moves.keys()
            others = {each: own for each, own in plan.channels.items() if each not in absent}
            assert plan.allows(moves, absent) == small.lawful(others | moves)
            for station in set(stations) - plan.channels.keys():
                free = sum(small.lawful(others | {station: each}) for each in range(13, 21))
                assert plan.free_channels(station, absent) == free
            if plan.allows(moves):
                plan.make(moves)
                allowed += 1
    assert allowed > 100
