from collections import Counter

import numpy as np

from repacker.search.regions.region_proof import DirectProver, refute_by_paths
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
