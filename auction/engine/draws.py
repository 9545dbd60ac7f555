"""Random numbers that depend only on their labels, so that no draw disturbs another."""

from hashlib import blake2b
from statistics import NormalDist


def uniform(seed: int, *labels: object) -> float:
    """A draw strictly between 0 and 1."""
    digest = blake2b("/".join(map(str, (seed, *labels))).encode(), digest_size=8).digest()
    return ((int.from_bytes(digest) >> 12) + 0.5) / 2**52


def normal(mean: float, sigma: float, seed: int, *labels: object) -> float:
    return NormalDist(mean, sigma).inv_cdf(uniform(seed, *labels))
