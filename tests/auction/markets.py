"""Small markets that the tests of several folders use."""

import random

from tests.support import co_channel, market, random_problem

STAGED = {"max_channel": 29, "final_max_channel": 36}
CITY_TARGET = {"max_channel": 18}  # for the `city` fixture of the VCG tests
PAIR = co_channel({1: [14], 2: [14]})


# A name that is a formula in a spreadsheet, a script in a page, and mathematics in a plot.
NASTY = '=1+1</script><img src=x onerror="document.title=1">\'$a$/'


def small_market(folder, seed):
    small, rng = (
        random_problem(seed, 11, (5, 6, 8, 9, 28, 29, 31, 32), 0.85),
        random.Random(seed),
    )
    homes = {s: rng.choice([40, 40, 40, 40, 8, 5]) for s in small.domains}
    homes[next(iter(homes))] = 40
    values = {s: (v := rng.randrange(1_100_000), v // 2, v // 4) for s in homes}
    volumes = {s: rng.randint(700, 1400) for s in homes}
    return market(folder, small, values, homes, volumes)


def with_options(inputs, seed):
    rng, (header, *rows) = random.Random(seed), inputs["values"].read_text().splitlines()
    lists = (rng.sample(["off_air", "low_vhf", "high_vhf"], rng.randint(0, 3)) for _ in rows)
    lines = [f"{row},{' '.join(own)}" for row, own in zip(rows, lists, strict=True)]
    inputs["values"].write_text("\n".join([f"{header},Options", *lines]))
    return inputs


def random_vhf_market(folder, seed, channels=(2, 7, 8, 14, 15, 31, 32), vhf_homes=True):
    rng, small = random.Random(seed), random_problem(seed, 10, channels)
    homes = {s: rng.choice([40, 40, 40, 9, 3] if vhf_homes else [40]) for s in small.domains}
    values = {s: tuple(sorted(rng.sample(range(1_000_000), 3), reverse=True)) for s in homes}
    volumes = {s: rng.randint(700, 3000) for s in homes}
    return small, market(folder, small, values, homes, volumes)


def one_channel(folder, values, **facts):
    return market(folder, co_channel({station: [14] for station in values}), values, **facts)
