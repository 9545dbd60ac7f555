"""Keeping the old path of a module that has moved, since users' imports and pickles name it."""

import importlib
import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec
from types import ModuleType


def keep_old_paths(new_paths: Mapping[str, str]) -> None:
    """Let each old module path in the table be imported, and give what its new path holds."""
    sys.meta_path.append(_OldPaths(new_paths))


class _OldPaths:
    """An import hook. Python asks it last, so only for a module that has no file."""

    def __init__(self, new_paths: Mapping[str, str]) -> None:
        self._new_paths = new_paths

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in self._new_paths:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, old: ModuleType) -> None:
        new = importlib.import_module(self._new_paths[old.__name__])
        for name, value in vars(new).items():
            if not name.startswith("__"):
                setattr(old, name, value)
