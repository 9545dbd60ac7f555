"""A user's code, such as a scoring rule or a bidder: naming it, and making it for a run."""

import inspect
import os
import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from auction.plugins.digest import digest_of
from auction.plugins.options import GIVEN_BY_THE_RUN, Options, plain_option
from auction.plugins.origins import CodeFile, Copied, InFile, InMemory, Origin
from auction.plugins.parameters import NOT_PLAIN, Parameters, parameters_of
from repacker import InputError
from repacker.files.reading.source import as_file
from repacker.support.errors import suggestion
from repacker.support.users_errors import guarded

if TYPE_CHECKING:  # which loads numpy, and `--help` must not
    from numpy.random import Generator

_REFERENCE = re.compile(r"(?P<file>.+\.py):(?P<name>[^:/\\]*)", re.IGNORECASE)


class Role(NamedTuple):
    """What a user's code may stand in for.

    Attributes:
        noun: What it is called in a message.
        methods: An object that has one of these is the thing itself, and does not make one.
        takes_first: Whether a maker's first parameter is given by position, whatever its name.
        offered: What else the run gives a maker that names it, besides `market` and `rng`.
    """

    noun: str
    methods: tuple[str, ...]
    takes_first: bool = False
    offered: tuple[str, ...] = ()

    def is_filled_by(self, thing: object) -> bool:
        return any(hasattr(thing, method) for method in self.methods)


ROLES: Mapping[str, Role] = {  # by setting
    "value_model": Role("value model", ("__iter__",)),
    "scoring": Role("scoring rule", ("score",)),
    "bidder": Role("bidder", ("bid",)),
    "checker": Role("checker", ("check",), takes_first=True, offered=("timeout",)),
    "reserve": Role("reserve", ("reserve", "items"), offered=("station", "view")),
    "revenue_model": Role("revenue model", ("revenue",), offered=("stage",)),
}


class CodeRecord(TypedDict):
    """What a run's summary says of a user's code."""

    name: str
    options: dict[str, Any]  # with the defaults of those that were not given
    source_hash: str  # of its file, or for an object the same as the next
    state_hash: str  # of its bytecode, and all the user's code and data that it refers to


@dataclass(frozen=True, eq=False)
class UserCode:
    """A user's code for one setting.

    Attributes:
        setting: The setting that it is for, which is a key of `ROLES`.
        name: `FILE.py:NAME` without the folder, or the name of the object or its class.
        reference: `FILE.py:NAME` with the folder, or None for an object.
        origin: Where it is kept.
        source_hash: As in `CodeRecord`.
        state_hash: Likewise.
        modules: The names of the user's modules that it uses.
        parameters: Those of its maker, or None if it is the thing itself.
    """

    setting: str
    name: str
    reference: str | None
    origin: Origin
    source_hash: str
    state_hash: str
    modules: frozenset[str]
    parameters: Parameters | None

    def __str__(self) -> str:
        return f"the {ROLES[self.setting].noun} {self.name}"

    @property
    def parameter_names(self) -> list[str]:
        """The parameters of its maker that go by name."""
        if self.parameters is None:
            return []
        return [*self.parameters.required, *self.parameters.defaults]

    def takes(self, option: str) -> bool:
        """Say whether its maker has a parameter for this option."""
        parameters = self.parameters
        return parameters is not None and (parameters.takes_any or parameters.has(option))

    def lacking(self, options: Options) -> list[str]:
        """The options that its maker needs, and that are not among these."""
        required = self.parameters.required if self.parameters else ()
        given = (*options, *GIVEN_BY_THE_RUN, *ROLES[self.setting].offered)
        return [name for name in required if name not in given]

    def options_in_effect(self, options: Options) -> dict[str, Any]:
        """The options that it takes, and the defaults of its others that could be options."""
        defaults = self.parameters.defaults if self.parameters else {}
        in_effect = {
            name: default
            for name, default in defaults.items()
            if default is not NOT_PLAIN and name not in GIVEN_BY_THE_RUN
        }
        for name, value in options.items():
            if self.takes(name) and (name not in in_effect or in_effect[name] != value):
                in_effect[name] = value
        return dict(sorted(in_effect.items()))

    def record(self, options: Options) -> CodeRecord:
        return CodeRecord(
            name=self.name,
            options=self.options_in_effect(options),
            source_hash=self.source_hash,
            state_hash=self.state_hash,
        )

    def maker(self, options: Options | None, seed: int) -> Callable[..., Any]:
        """Load the code for one run, and return a function that makes the thing.

        That function takes the `market`, anything else that the run offers by name, and first any
        argument that the role gives by position. All its calls draw on one `rng`.
        """
        loaded = guarded(self.origin.load, str(self))()
        parameters = self.parameters
        if parameters is None:
            return lambda *first, **offered: loaded
        rng = _generator(seed, self.setting)

        def make(*first: object, **offered: object) -> Any:
            arguments = {}
            for name, value in {"rng": rng, **offered}.items():
                # A default other than None is the user's own, as in `lambda rng=rng: ...`.
                is_kept = name in GIVEN_BY_THE_RUN and parameters.defaults.get(name) is not None
                has_value = value is not None or name in parameters.required
                if parameters.has(name) and has_value and not is_kept:
                    arguments[name] = value
            for name, value in (options or {}).items():
                if self.takes(name):
                    arguments[name] = plain_option(value, name)  # a copy, which it may change
            by_position = first if parameters.takes_first else ()
            return guarded(loaded, str(self))(*by_position, **arguments)

        return make

    def for_workers(self) -> "UserCode":
        """The same code, in a form that can be sent to workers and gives each run its own."""
        if not isinstance(self.origin, InMemory):
            return self
        try:
            return replace(self, origin=Copied.of(self.origin.thing, self.modules))
        except Exception as error:  # pickling raises all kinds
            cause = f"{self} cannot be sent to a worker ({error})"
            raise InputError(f"{cause}; put it in a file, and give it as FILE.py:NAME") from None


def split_reference(given: object) -> tuple[str, str] | None:
    """The file and the name in `FILE.py:NAME`, or None for anything else."""
    if not isinstance(given, str | os.PathLike):
        return None
    match = _REFERENCE.fullmatch(str(given))
    return (match["file"], match["name"]) if match else None


def is_code(setting: str, given: object) -> bool:
    """Say whether a setting's value is a user's code, or `FILE.py:NAME` for some."""
    if isinstance(given, str | os.PathLike):
        return split_reference(given) is not None
    if isinstance(given, UserCode) or callable(given):
        return True
    return ROLES[setting].is_filled_by(given)


def user_code(setting: str, given: object) -> UserCode:
    """Take something for which `is_code` holds. This runs a file that it names.

    Raises:
        InputError: If the file cannot be read, or lacks the name.
    """
    if isinstance(given, UserCode):
        return given
    if reference := split_reference(given):
        return _from_file(setting, *reference)
    digest = digest_of(given)
    return UserCode(
        setting=setting,
        name=_name_of(given),
        reference=None,
        origin=InMemory(given),
        source_hash=digest.sha256,
        state_hash=digest.sha256,
        modules=digest.modules,
        parameters=_parameters_if_maker(given, ROLES[setting]),
    )


def _from_file(setting: str, path: str, name: str) -> UserCode:
    role = ROLES[setting]
    file = as_file(path)
    source = b"".join(file.blocks())
    code_file = CodeFile(file.path, source)
    short_name = f"{Path(path).name}:{name}"
    defined = guarded(code_file.run, f"the {role.noun} {short_name}")()
    if name not in defined:
        raise InputError(f"defines no {name!r}{suggestion(name, defined)}", file)
    thing = defined[name]
    if isinstance(thing, str) or not is_code(setting, thing):
        raise InputError(f"{name} is no {role.noun}, nor a class or function that makes one", file)
    digest = digest_of(thing)
    return UserCode(
        setting=setting,
        name=short_name,
        reference=f"{path}:{name}",
        origin=InFile(code_file, name),
        source_hash=replace(file, content=source).sha256,
        state_hash=digest.sha256,
        modules=digest.modules,
        parameters=_parameters_if_maker(thing, role),
    )


def _name_of(thing: object) -> str:
    while isinstance(thing, partial):
        thing = thing.func
    return str(getattr(thing, "__name__", type(thing).__name__))


def _parameters_if_maker(thing: Any, role: Role) -> Parameters | None:
    """The parameters of a class or a function that makes the thing. None for the thing itself."""
    is_the_thing = role.is_filled_by(thing) and not (inspect.isclass(thing) or role.takes_first)
    if is_the_thing or not callable(thing):
        return None
    return parameters_of(thing, role.takes_first)


def _generator(seed: int, setting: str) -> "Generator":
    """Each setting has draws of its own, so a scoring rule's tell it nothing of the values."""
    from numpy.random import default_rng

    return default_rng([seed, zlib.crc32(setting.encode())])
