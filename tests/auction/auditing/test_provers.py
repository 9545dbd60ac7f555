"""The audit's own proofs, against brute force."""

import random
from itertools import combinations

import pytest

from auction.auditing.cores import Core
from auction.auditing.sat import SatProof, tight_cliques
from tests.support import co_channel, random_problem


def cases():
    for seed in range(150):
        small = random_problem(seed, 4 + seed % 4, (14, 15, 16, 17, 19)[: 3 + seed % 3])
        yield small, Core(small.constraints, small.domains), small.fits(small.domains)


@pytest.mark.slow
def test_both_formulas_decide_as_brute_force_does():
    anchored = {True: 0, False: 0}
    for _, core, fits in cases():
        cliques = tight_cliques(core)
        assert SatProof(core, cliques).advance() is (not fits)
        for anchor in (c for c in cliques if core.domain[c].any(axis=0).sum() >= len(c)):
            assert SatProof(core, cliques, anchor).advance() is (not fits)
            anchored[fits] += 1
    assert min(anchored.values()) > 30


def test_counting_weights_and_subsets_never_rule_out_a_plan():
    refuted = 0
    for small, core, fits in cases():
        rng = random.Random(len(small.forbidden))
        weights = {s: rng.randrange(9) for s in small.domains}
        choices = [
            on for n in range(len(weights) + 1) for on in combinations(weights, n) if small.fits(on)
        ]
        assert core.most_by_weights(list(weights.values())) >= max(
            sum(map(weights.get, on)) for on in choices
        )
        assert core.most_by_counting() >= max(map(len, choices))
        assert not (fits and core.refuted_by_subsets())
        refuted += core.refuted_by_subsets()
    assert refuted > 30


def test_the_clique_lps_certificate_is_checked():
    """Earlier releases saved these. Here each channel is a clique, and four stations want three."""
    channels = [14, 15, 16]
    for stations in (3, 4):
        small = co_channel(dict.fromkeys(range(stations), channels))
        core = Core(small.constraints, small.domains)
        cliques = [[(s, c) for s in small.domains] for c in channels]
        assert core.refuted_by_cliques(cliques, [1, 1, 1]) == (stations == 4)
        assert not core.refuted_by_cliques(cliques, [1, 1, 0])
    for small, core, fits in cases():
        everything = [(s, c) for s in small.domains for c in small.domains[s]]
        assert not (fits and core.refuted_by_cliques([everything], [1]))
