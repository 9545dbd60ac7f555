"""Data sets made from small problems."""

from repacker import Dataset, Station


def dataset(small, homes, people=None):
    facts = {s: Station(s, c, population=(people or {}).get(s, 1)) for s, c in homes.items()}
    return Dataset(small.constraints, facts)
