import gc
from itertools import combinations

import pytest

import auction
from auction.rules.bidders import Licence
from tests.support import market, random_problem


def shown(given, **settings):
    seen = []
    auction.run(
        **given, **settings, scoring=lambda market: seen.append(market) or auction.Weighted()
    )
    return seen[0]


@pytest.mark.parametrize("seed", range(5))
def test_the_helpers_agree_with_the_forbidden_pairs(seed, tmp_path):
    small = random_problem(seed, 9)
    public = shown(market(tmp_path, small, dict.fromkeys(small.domains, 5)), max_channel=17)

    def denied(station, channel, other):
        return sum(((station, channel), (other, c)) in small.banned for c in small.domains[other])

    for station, channels in small.domains.items():
        most = {
            other: max(denied(station, channel, other) for channel in channels)
            for other in sorted(small.domains)
        }
        neighbors = [other for other in most if most[other]]
        assert public.neighbors(station) == neighbors
        assert public.blocked_channels(station) == {other: most[other] for other in neighbors}
        on_first = {other: denied(station, channels[0], other) for other in neighbors}
        assert public.blocked_channels(station, channels[0]) == on_first
        assert public.cliques(station)
        for clique in public.cliques(station):
            assert station in clique
            for a, b in combinations(clique, 2):
                shared = set(small.domains[a]) & set(small.domains[b])
                assert all(((a, c), (b, c)) in small.banned for c in shared)


def test_it_leads_to_no_value(tmp_path):
    small = random_problem(1, 5)
    public = shown(market(tmp_path, small, dict.fromkeys(small.domains, 123_457)))
    seen, waiting = {}, [public]
    while waiting:
        item = waiting.pop()
        is_code = isinstance(item, type) or hasattr(item, "__globals__")
        if id(item) not in seen and not is_code:
            seen[id(item)] = item
            waiting += gc.get_referents(item)
    assert any(item is public.stations[min(small.domains)] for item in seen.values())
    assert not any(isinstance(item, Licence) for item in seen.values())
    assert 123_457 not in [item for item in seen.values() if isinstance(item, int)]
