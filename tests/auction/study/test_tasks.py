import random

import auction
from auction.market.inputs.fcc_results import FccResults
from auction.study import tasks
from auction.study.reading.study_file import read_study
from repacker import Constraints, generate
from repacker.support.notices import Notices
from tests.auction.auditing.random_runs import random_market, random_records


def test_the_data_and_the_real_bids_are_read_once(tmp_path, monkeypatch):
    draw = random.Random(1)
    data = random_market(draw)
    data.save(tmp_path / "data")
    study = {"data": tmp_path / "data", "bids": random_records(draw, data, tmp_path)}
    design = read_study(study | {"seeds": [1, 2], "vary": {"decrement": [2, 3]}})
    read = []
    monkeypatch.setattr(
        tasks, "FccResults", lambda source: read.append(source) or FccResults(source)
    )
    inputs = tasks.StudyInputs(Notices())
    inputs.add(design.treatments, design.seeds)
    keys = tasks.run_keys([treatment.name for treatment in design.treatments], design.seeds)
    prepared = list(inputs.tasks(keys))
    assert (len(prepared), len(read), len(inputs.datasets)) == (6, 1, 1)
    assert all(task.market.dataset is None for task in prepared)


def test_a_worker_works_a_band_out_once_and_its_runs_are_those_of_a_fresh_one(monkeypatch):
    data = generate(60, 1)
    study = {"data": data, "seeds": [1, 2], "vary": {"max_channel": [18, 20]}}
    design = read_study(study)
    inputs = tasks.StudyInputs(Notices())
    inputs.add(design.treatments, design.seeds)
    keys = tasks.run_keys([treatment.name for treatment in design.treatments[1:]], design.seeds)
    prepared = list(inputs.tasks(keys))
    alone = [
        auction.run(data, max_channel=task.settings["max_channel"], seed=task.key.seed).rows
        for task in prepared
    ]
    restricted = []
    restrict = Constraints.restrict
    monkeypatch.setattr(
        Constraints, "restrict", lambda *given: restricted.append(given) or restrict(*given)
    )
    assert [task.perform(inputs.datasets[0]).rows for task in prepared] == alone
    assert (len(prepared), len(restricted)) == (4, 2)
