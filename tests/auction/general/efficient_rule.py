"""The efficient allocation rule by brute force, and the paper's three stations in a line."""

from itertools import combinations

from auction import Oracle


def subsets(items):
    return [set(own) for n in range(len(items) + 1) for own in combinations(items, n)]


def efficient(checker):
    def rule(bids):
        allowed = (s for s in subsets(bids) if checker.check({}, s).feasible)
        return bids.keys() - max(
            allowed, key=lambda s: (sum(bids[b] for b in s), sum(2**b for b in s))
        )

    return rule


LINE = Oracle(lambda rejected: 2 not in rejected or len(rejected) == 1)
