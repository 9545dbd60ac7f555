"""Where a user's code is kept. Each origin's `load` gives the object, class or function."""

import copy
import importlib.abc
import importlib.util
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from auction.plugins.digest import is_users_module


class Origin(Protocol):
    def load(self) -> Any: ...


class CodeFile(importlib.abc.SourceLoader):
    """A Python file, as it was when it was read. So a worker needs no disk that has it."""

    def __init__(self, path: Path, source: bytes) -> None:
        self.path = path.absolute()
        self.source = source

    def get_filename(self, fullname: str) -> str:
        return str(self.path)

    def get_data(self, path: str) -> bytes:
        return self.source

    def run(self) -> dict[str, Any]:
        """Run the file as a new module, and return the names that it defines."""
        name = f"own_code_{self.path.stem.replace('.', '_')}"
        spec = importlib.util.spec_from_loader(name, self, is_package=False)
        assert spec is not None
        module = importlib.util.module_from_spec(spec)
        with _importing_from(self.path.parent):
            sys.modules[name] = module  # where `dataclasses` looks for it
            self.exec_module(module)
        return vars(module)


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Let a file import those beside it, and then forget them, so that each run has them again."""
    known = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        added = sys.modules.keys() - known
        for name in [name for name in added if _is_users_in(folder, name)]:
            sys.modules.pop(name, None)


def _is_users_in(folder: Path, name: str) -> bool:
    """Whether a module is the user's Python file in a folder. A compiled one loads only once."""
    file = Path(getattr(sys.modules.get(name), "__file__", None) or "")
    return file.suffix == ".py" and file.is_relative_to(folder) and is_users_module(name)


@dataclass(frozen=True)
class InFile:
    """A name in a file, which is run again each time, so that nothing lasts from run to run."""

    file: CodeFile
    name: str

    def load(self) -> Any:
        return self.file.run()[self.name]


@dataclass(frozen=True)
class InMemory:
    """The caller's own object, which is used as it is."""

    thing: Any

    def load(self) -> Any:
        return self.thing


@dataclass(frozen=True)
class Copied:
    """The caller's object in a study, where each run has a copy. A worker gets it as `Pickled`.

    It is never unpickled in the caller's process, where cloudpickle would rewrite the caller's
    classes.
    """

    thing: Any
    pickled: bytes

    @classmethod
    def of(cls, thing: Any, modules: Iterable[str]) -> "Copied":
        """Pickle an object with the code of these modules, which a worker may not have."""
        import cloudpickle

        with ExitStack() as registered:
            for name in set(modules) - cloudpickle.list_registry_pickle_by_value():
                if name in sys.modules:
                    cloudpickle.register_pickle_by_value(sys.modules[name])
                    registered.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            return cls(thing, cloudpickle.dumps(thing))

    def load(self) -> Any:
        return copy.deepcopy(self.thing)

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return Pickled, (self.pickled,)


@dataclass(frozen=True)
class Pickled:
    """An object on a worker. It is unpickled only within a run, so a failure is that run's."""

    pickled: bytes

    def load(self) -> Any:
        return pickle.loads(self.pickled)
