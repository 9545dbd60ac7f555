"""The settings of a run. The command line, study files and Python all pass through here."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from repacker import arguments
from repacker.checker import CHECKERS, EFFORTS, Limit
from repacker.errors import InputError, suggestion
from repacker.files import numbers
from repacker.files.layouts import LAYOUTS
from repacker.limits import MAX_CHANNEL, MAX_NUMBER

if TYPE_CHECKING:
    from auction.engine.stages import Stage

CHOICES: Mapping[str, Sequence[str]] = {
    "mechanism": ("clock", "vcg"),
    "value_model": ("lognormal", "bid-data", "cash-flow"),
    "clock": ("rounds", "continuous"),
    "checker": CHECKERS,
    "effort": tuple(EFFORTS),
    "scoring": ("fcc", "uniform", "population", "interference", "virtual-cost", "clique-by-clique"),
    "layout": LAYOUTS,
}
FILES = ("stations", "values", "volumes", "cash_flows", "withhold", "owners")
_WHOLE = ("seed", "max_channel", "final_max_channel", "clear_mhz", "final_clear_mhz")
_DOLLARS = ("budget", "fixed_costs")
CLOCK_ONLY = (
    *("clock", "checker", "timeout", "scoring", "budget", "vhf", "final_max_channel"),
    *("final_clear_mhz", "revenues", "fixed_costs", "early_stopping", "withhold", "owners"),
)
_Path = str | os.PathLike[str] | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The flags of `auction run` and `auction vcg`, with underscores. Checked when created."""

    mechanism: str = "clock"
    max_channel: int | None = None  # 29 unless `clear_mhz` is given
    clear_mhz: int | None = None
    seed: int = 1
    layout: str | None = None
    stations: _Path = None
    values: _Path = None
    value_model: str | None = None
    cash_flows: _Path = None
    volumes: _Path = None
    clock: str = "rounds"
    checker: str = "portfolio"
    effort: str | None = None
    timeout: float | None = None
    scoring: str = "fcc"
    budget: int | None = None
    vhf: bool = False
    final_max_channel: int | None = None
    final_clear_mhz: int | None = None
    revenues: Sequence[int] | None = None
    fixed_costs: int | None = None
    early_stopping: bool = False
    withhold: _Path = None
    owners: _Path = None
    time_limit: float | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Settings":
        """Settings from keys that a user typed."""
        known = [field.name for field in fields(cls)]
        for key in given:
            if key not in known:
                raise InputError(f"unknown setting {key!r}{suggestion(key, known)}")
        return cls(**given)

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, field.name, _checked(field.name, value))
        self._refuse_contradictions()
        _ = self.stages

    def _refuse_contradictions(self) -> None:
        given = {f.name for f in fields(self) if getattr(self, f.name) != f.default}
        for a, b in (
            ("max_channel", "clear_mhz"),
            ("final_max_channel", "final_clear_mhz"),
            ("values", "value_model"),
            ("budget", "revenues"),
        ):
            if {a, b} <= given:
                raise InputError(f"{_flag(a)} and {_flag(b)} cannot be used together")
        for a, b in (
            ("early_stopping", "revenues"),
            ("fixed_costs", "revenues"),
            ("owners", "withhold"),
        ):
            if a in given and b not in given:
                raise InputError(f"{_flag(a)} needs {_flag(b)}")
        if (self.value_model == "cash-flow") != ("cash_flows" in given):
            raise InputError("--value-model cash-flow and --cash-flows FILE need each other")
        if self.vhf and self.clock == "continuous":
            raise InputError("--vhf needs --clock rounds")
        if self.vhf and self.scoring in ("virtual-cost", "clique-by-clique"):
            raise InputError(f"--vhf needs volume weights, which --scoring {self.scoring} lacks")
        for name in CLOCK_ONLY if self.mechanism == "vcg" else ("time_limit",):
            if name in given:
                raise InputError(f"{_flag(name)} does not apply to the {self.mechanism} mechanism")

    @property
    def limit(self) -> Limit:
        return Limit(self.effort, self.timeout)

    @property
    def stages(self) -> list["Stage"]:
        from auction.engine.stages import BAND_PLAN, FIXED_COSTS, Stage

        for mhz in (self.clear_mhz, self.final_clear_mhz):
            if mhz is not None and mhz not in BAND_PLAN:
                raise InputError(f"{mhz} MHz is not on the band plan: {_listed(BAND_PLAN)}")
        first = (
            BAND_PLAN.get(self.clear_mhz or 0, 29) if self.max_channel is None else self.max_channel
        )
        last = BAND_PLAN.get(self.final_clear_mhz or 0, self.final_max_channel)
        if not 14 <= first <= MAX_CHANNEL:
            raise InputError(f"impossible target: --max-channel must be from 14 to {MAX_CHANNEL}")
        revenues = self.revenues or ()
        channels = [first]
        if last is not None or len(revenues) > 1:
            plan = list(BAND_PLAN.values())
            for channel in (first, first if last is None else last):
                if channel not in plan:
                    raise InputError(f"channel {channel} is not on the band plan: {_listed(plan)}")
            if last is not None and last < first:
                raise InputError(f"the final target, channel {last}, is below the first, {first}")
            channels = [c for c in plan if first <= c <= (last or MAX_CHANNEL)]
            channels = channels if last else channels[: len(revenues)]
        if revenues and len(revenues) != len(channels):
            amount = "few" if len(revenues) < len(channels) else "many"
            raise InputError(
                f"too {amount} revenues: {len(revenues)} for {len(channels)} stages "
                f"(channels {_listed(channels)})"
            )
        fixed = FIXED_COSTS if self.fixed_costs is None else self.fixed_costs
        return [Stage(c, revenues[i] if revenues else None, fixed) for i, c in enumerate(channels)]

    def portable(self) -> dict[str, Any]:
        """The settings as JSON, without paths: a file is only said to have been given."""
        found = {field.name: getattr(self, field.name) for field in fields(self)}
        found |= {name: found[name] and "file" for name in FILES}
        found["revenues"] = self.revenues and list(self.revenues)
        found["max_channel"] = self.stages[0].max_channel
        found["value_model"] = None if self.values else self.value_model or "lognormal"
        if self.mechanism == "clock" and self.timeout is None:
            found["effort"] = self.effort or "standard"
        return found


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _listed(items: Sequence[int] | Mapping[int, int]) -> str:
    return ", ".join(map(str, items))


def _checked(name: str, value: Any) -> Any:
    value = arguments.plain(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if name in CHOICES:
        value = value.lower() if isinstance(value, str) else value
        if value not in CHOICES[name]:
            hint = suggestion(str(value), CHOICES[name])
            raise InputError(
                f"{name} must be one of {', '.join(CHOICES[name])}, not {value!r}{hint}"
            )
    elif name in FILES:
        return arguments.path_argument(value, name)
    elif name in _WHOLE:
        return arguments.whole(value, name, low=0)
    elif name in _DOLLARS:
        return _dollars(name, value)
    elif name == "revenues":
        amounts = value.split(",") if isinstance(value, str) else [value] if is_number else value
        if not isinstance(amounts, list | tuple) or not amounts:
            raise InputError(f"revenues must be a list of amounts, not {value!r}")
        if isinstance(value, str) and any(a[:1] == "0" and a[1:2].isdigit() for a in amounts):
            raise InputError("commas separate the revenues: write each without, as 23.1e9")
        return tuple(_dollars(name, amount) for amount in amounts)
    elif name in ("timeout", "time_limit"):
        if not is_number or not 0 < value <= 1e8:
            raise InputError(f"{name} must be a positive number of seconds, not {value!r}")
        return float(value)
    elif not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def _dollars(name: str, amount: object) -> int:
    try:
        return numbers.bounded(str(amount), name, 0, MAX_NUMBER, ".")
    except ValueError as error:
        raise InputError(str(error)) from None
