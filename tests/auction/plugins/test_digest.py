import os
import subprocess
import sys

import pytest

from auction.plugins.digest import digest_of

NOTEBOOK = """
import dataclasses, functools, math, threading
import auction, numpy, pandas, repacker

data = repacker.generate(10)
POWER, NAMES, LOCK = 0.5, {"a", "b", "c", "d"}, threading.Lock()
TABLE = pandas.DataFrame({"x": [1.5, 2.5], "y": ["p", "q"]})
stations = "a variable that only shares an attribute's name"

@functools.cache
def helper(bid):
    return math.sqrt(bid) + numpy.arange(3).sum()

@dataclasses.dataclass
class Rule(auction.Scoring):
    shift: int = 1

    @property
    def size(self):
        return 4

    def score(self, bidder, bid, rejected):
        return helper(bid) ** POWER + len(data.stations) + len(NAMES) + TABLE.x[0] + bool(LOCK)

thing = Rule(2)
"""


def hashed(text, then=""):
    names = {"__name__": "__main__"}
    exec(text + then, names)
    return digest_of(names["thing"]).sha256


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("** POWER", "* POWER"),
        ("= 0.5", "= 0.6"),
        ("math.sqrt", "math.log"),
        ('"d"', '"e"'),
        ("2.5", "2.6"),
        ("generate(10)", "generate(10, 2)"),
        ("return 4", "return 5"),
        ("Rule(2)", "Rule(3)"),
    ],
)
def test_any_change_in_what_the_code_does_changes_the_hash(old, new):
    assert hashed(NOTEBOOK) != hashed(NOTEBOOK.replace(old, new))


def test_comments_caches_and_other_variables_do_not():
    used = "thing.score(1, 4, {}); data.constraints.exclusive; stations = 5"
    assert hashed(NOTEBOOK) == hashed("# a comment\n" + NOTEBOOK, then=used)


@pytest.mark.slow
def test_it_is_the_same_in_every_process():
    script = (
        NOTEBOOK + "from auction.plugins.digest import digest_of; print(digest_of(thing).sha256)"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    }
    assert len(printed) == 1


def test_objects_that_hold_each_other_in_sets_can_be_hashed():
    graph = """
class Node:
    pass
thing, other = Node(), Node()
thing.near, other.near, other.size = {other}, {thing}, 1
"""
    assert hashed(graph) == hashed(graph) != hashed(graph, then="other.size = 2")
