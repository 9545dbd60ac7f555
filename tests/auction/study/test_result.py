import auction
from tests.support import records

SUMS = ["stations", "bidders", "winners", "payments", "value_lost", "timeout_payments"]


def test_a_study_has_each_run_s_areas(town, tmp_path):
    sweep = {"data": town, "max_channel": 20, "seeds": [1, 2], "vary": {"value_scale": [0.5]}}
    study = auction.batch(sweep, tmp_path / "study", workers=1)
    assert list(study.areas)[:10] == ["treatment", "seed", "area", *SUMS, "value_scale"]
    alone = auction.run(town, max_channel=20, seed=2, value_scale=0.5).areas
    in_study = study.areas.query("seed == 2 and value_scale == 0.5")
    assert in_study[list(alone)].values.tolist() == alone.values.tolist()
    written = records(tmp_path / "study" / "areas.csv")
    assert [int(row["payments"]) for row in written] == list(study.areas.payments)
