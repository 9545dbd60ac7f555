import auction
import repacker


def test_a_stations_draw_depends_only_on_the_seed_and_its_id(town):
    data = repacker.load(town)
    whole, part = (
        auction.run(d, seed=5).stations.set_index("facility_id").value
        for d in (data, data.only(range(10, 20)))
    )
    assert part.count() > 0
    assert part.equals(whole[part.index])
