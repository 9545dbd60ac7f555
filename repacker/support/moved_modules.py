"""Keeping the old path of a module that has moved, since users' imports and pickles name it."""

import importlib
import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec
from types import ModuleType

NewPaths = Mapping[str, str | tuple[str, ...]]  # a module that was split has several


def keep_old_paths(new_paths: NewPaths) -> None:
    """Let each old module path in the table be imported, and give what its new paths hold."""
    sys.meta_path.append(_OldPaths(new_paths))


class _OldPaths:
    """An import hook. Python asks it last, so only for a module that has no file."""

    def __init__(self, new_paths: NewPaths) -> None:
        self._new_paths = new_paths

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in self._new_paths:
            return None
        is_package = any(path.startswith(f"{name}.") for path in self._new_paths)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, old: ModuleType) -> None:
        paths = self._new_paths[old.__name__]
        for path in [paths] if isinstance(paths, str) else paths:
            for name, value in vars(importlib.import_module(path)).items():
                if not name.startswith("__"):
                    setattr(old, name, value)
