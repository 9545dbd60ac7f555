import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from repacker.search.parameters import CityParameters
from repacker.search.regions.region_proof import DirectProver, NarrowBandProver, refute_by_paths
from repacker.search.regions.region_search import Region
from tests.repacker.search.crowded_regions import as_plan, cases


def unsolved(check, rows):
    return Region(rows, check.columns, np.zeros(len(rows), bool))


def test_a_path_proof_names_stations_that_cannot_coexist():
    proofs = refutable = 0
    for small, check, rows in cases():
        found = refute_by_paths(check, unsolved(check, rows), 40)
        refutable += not small.fits(small.domains)
        if found:
            assert not small.fits(check.arrays.constraints.ids[found.core].tolist())
            proofs += 1
    assert proofs > refutable / 2 > 30


def test_the_direct_prover_is_exact():
    seen = Counter()
    for small, check, rows in cases(100):
        answer = DirectProver(check).advance(unsolved(check, rows), 10**9)
        fits = small.fits(small.domains)
        assert (answer.core is None) == fits
        assert not fits or small.lawful(as_plan(check, answer.columns))
        seen[fits] += 1
    assert min(seen[True], seen[False]) > 20


@pytest.mark.parametrize("most_in_direct", [4, 400])
def test_the_narrow_band_prover_is_exact_as_stations_come_and_go(most_in_direct, monkeypatch):
    cities = CityParameters(most_in_direct=most_in_direct)
    monkeypatch.setattr("repacker.search.sat.kept_formulas.CITIES", cities)
    rng = random.Random(1)
    seen = Counter()
    for small, first_check, rows in cases(60):
        ids = first_check.arrays.constraints.ids
        for _ in range(6):  # all with the first check's formula
            members = np.array(
                rng.sample(rows.tolist(), rng.randint(len(rows) - 2, len(rows))), np.int32
            )
            columns = first_check.arrays.empty_plan()
            columns[members[1:]] = 0  # the prover reads only who is on the air
            check = replace(first_check, columns=columns, row=members[0])
            region = members[: rng.randint(2, len(members))]
            answer = NarrowBandProver(check).advance(unsolved(check, region), 10**9)
            if answer.core is None:
                plan = as_plan(check, answer.columns)
                assert set(ids[region]) <= set(plan) <= set(ids[members])
                assert small.lawful(plan)
            else:
                assert set(answer.core) <= set(members)
                assert not small.fits(ids[answer.core].tolist())
            seen[answer.core is None] += 1
    assert min(seen[True], seen[False]) > 30
