"""Small problems, and answers to them that share no code with the product."""

import csv
import random
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from pathlib import Path

import pytest

from repacker import Constraints, Dataset, Station

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_a_unix_shell = pytest.mark.skipif(sys.platform == "win32", reason="needs bash or make")


@dataclass(frozen=True)
class Small:
    domains: dict
    forbidden: list

    @cached_property
    def constraints(self):
        return Constraints.build(self.domains, self.forbidden)

    @cached_property
    def banned(self):
        return {*self.forbidden, *((b, a) for a, b in self.forbidden)}

    def lawful(self, plan):
        placed = set(plan.items())
        clash = any(a in placed and b in placed for a, b in self.forbidden)
        return not clash and all(channel in self.domains[s] for s, channel in placed)

    def brute_force(self, stations):
        """A plan for the stations, or None."""
        banned = self.banned

        def extend(plan, rest):
            if not rest:
                return dict(plan)
            for own in ((rest[0], channel) for channel in self.domains[rest[0]]):
                free = not any((own, other) in banned for other in plan)
                if free and (found := extend([*plan, own], rest[1:])) is not None:
                    return found
            return None

        return extend([], list(stations))

    def fits(self, stations):
        return self.brute_force(stations) is not None


@cache  # many tests ask for the same ones
def random_problem(seed, stations=8, channels=(14, 15, 16, 17), crowding=None):
    rng = random.Random(seed)
    crowding = crowding or rng.uniform(0.4, 1)
    ids = rng.sample(range(1, 1000), stations)
    domains = {s: [c for c in channels if rng.random() < 0.85] or [channels[-1]] for s in ids}
    forbidden = []
    for a, b in combinations(ids, 2):
        if rng.random() < crowding:
            gaps = [0, *(gap for gap in (-2, -1, 1, 2) if rng.random() < 0.25 / gap**2)]
            sure = rng.choice([1, 1, 0.8])
            forbidden += [
                ((a, c), (b, c + gap))
                for gap in gaps
                for c in channels
                if c + gap in channels and (c > 13) == (c + gap > 13) and rng.random() < sure
                if (c > 6) == (c + gap > 6)
            ]
    return Small(domains, forbidden)


def co_channel(domains, links=None):
    """Stations that cannot share a channel: those linked, or else all."""
    links = combinations(domains, 2) if links is None else links
    return Small(domains, [((a, c), (b, c)) for a, b in links for c in domains[a]])


def market(folder, small, values, homes=None, volumes=None, **facts):
    """A data set and a values file. A value is a number, or one for each band from UHF down."""
    stations = {
        s: Station(
            s,
            (homes or {}).get(s, 40),
            **{"volume": (volumes or {}).get(s, 1000), "population": 1000}
            | {key: own[s] for key, own in facts.items() if s in own},
        )
        for s in small.domains
    }
    rows = [(s, *(v if isinstance(v, tuple) else (v, 0, 0))) for s, v in values.items()]
    lines = ["FacID,UHFValue,HVHFValue,LVHFValue", *(",".join(map(str, row)) for row in rows)]
    (folder / "values.csv").write_text("\n".join(lines) + "\n")
    return {"data": Dataset(small.constraints, stations), "values": folder / "values.csv"}


def records(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def contents(folder, skip=("timing.json",)):
    files = (p for p in sorted(folder.rglob("*")) if p.is_file() and p.name not in skip)
    return {str(p.relative_to(folder)): p.read_bytes() for p in files}


def command(*words):
    return [sys.executable, "-m", *map(str, words)]


def audit(data, run, max_channel, *more):
    words = [SHARED / "tools" / "audit_run.py", data, run, "--max-channel", max_channel, *more]
    done = subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True)
    return (done.stdout + done.stderr).strip()


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
