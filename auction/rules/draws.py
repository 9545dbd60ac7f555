"""Random numbers that depend only on their labels, so that no draw disturbs another."""

from hashlib import blake2b
from statistics import NormalDist


def uniform(seed: int, *labels: object) -> float:
    """Return a uniform draw strictly between 0 and 1, made by hashing the seed and the labels."""
    key = "/".join(map(str, (seed, *labels)))
    digest = blake2b(key.encode(), digest_size=8).digest()
    # Of the 64 bits, 52 are kept, so that a float holds their number plus a half exactly.
    number = int.from_bytes(digest) >> 12
    return (number + 0.5) / 2**52


def normal(mean: float, sigma: float, seed: int, *labels: object) -> float:
    """Return a normal draw, made from the uniform draw with the same seed and labels."""
    return NormalDist(mean, sigma).inv_cdf(uniform(seed, *labels))
