import repacker
from repacker.packing.heaviest import heaviest_packing
from repacker.packing.optimiser import SearchOptions


def test_a_limit_by_work_repeats_on_any_threads():
    data = repacker.generate(150, 2)
    constraints = data.constraints.restrict(dict.fromkeys(data.stations, range(14, 20)))
    weights, limit = dict.fromkeys(data.stations, 1), repacker.Limit("quick")
    one, two = (
        heaviest_packing(constraints, weights, {}, SearchOptions(limit, threads=n)) for n in (1, 2)
    )
    assert one == two
    assert one.loss > 0
