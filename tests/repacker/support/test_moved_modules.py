"""Each old path in the two packages' tables of moved modules can still be imported."""

import importlib
import sys

import pytest

import auction
import repacker
from repacker.support.moved_modules import _OldPaths

TABLES = [finder._new_paths for finder in sys.meta_path if isinstance(finder, _OldPaths)]
NEW_PATHS = {old: new for table in TABLES for old, new in table.items()}


def test_both_packages_have_a_table():
    assert {old.partition(".")[0] for old in NEW_PATHS} == {auction.__name__, repacker.__name__}


@pytest.mark.parametrize("old_path", sorted(NEW_PATHS))
def test_an_old_path_gives_what_its_new_paths_hold(old_path):
    old, paths = importlib.import_module(old_path), NEW_PATHS[old_path]
    for path in [paths] if isinstance(paths, str) else paths:
        for name, value in vars(importlib.import_module(path)).items():
            if getattr(value, "__module__", None) == path:
                assert getattr(old, name) is value
