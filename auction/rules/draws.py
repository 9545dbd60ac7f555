"""Random numbers that depend only on their labels, so that no draw disturbs another."""

from collections.abc import Iterable
from hashlib import blake2b
from statistics import NormalDist


def uniform(seed: int, *labels: object) -> float:
    """Return a uniform draw strictly between 0 and 1, made by hashing the seed and the labels."""
    return _draw("/".join(map(str, (seed, *labels))))


def uniforms(seed: int, labels: Iterable[object], last_labels: Iterable[object]) -> list[float]:
    """Return what `uniform` gives for the seed, the labels and each of the last labels in turn."""
    prefix = "/".join(map(str, (seed, *labels)))
    return [_draw(f"{prefix}/{label}") for label in last_labels]


def normal(mean: float, sigma: float, seed: int, *labels: object) -> float:
    """Return a normal draw, made from the uniform draw with the same seed and labels."""
    return NormalDist(mean, sigma).inv_cdf(uniform(seed, *labels))


def _draw(key: str) -> float:
    digest = blake2b(key.encode(), digest_size=8).digest()
    # Of the 64 bits, 52 are kept, so that a float holds their number plus a half exactly.
    number = int.from_bytes(digest) >> 12
    return (number + 0.5) / 2**52
