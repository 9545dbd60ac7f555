"""How dollars are written, and how a large object shows itself at the prompt and in a notebook."""

import html
from collections.abc import Mapping
from typing import Literal

from repacker.support.errors import printable

Facts = Mapping[str, object]  # a few figures or words, by their labels
_LONGEST_FACT = 60  # characters in a `repr`; a path or a name may be of any length
_MONEY_UNITS = {"bn": 1e9, "m": 1e6, "k": 1e3}  # the largest first
_ROUNDED_TO_WHOLES = 100  # from so many millions or billions up, a decimal adds nothing


def money(dollars: float, style: Literal["exact", "table", "prose"] = "exact") -> str:
    """Write an amount as `$1,253,400,000`, as `$1.253bn` for a table, or as `$1.3bn` for prose."""
    sign = "-" if dollars < 0 else ""
    size = abs(dollars)
    rounded = float(f"{size:.3g}")  # so that in prose, 999.7 million becomes a billion
    for suffix, unit in _MONEY_UNITS.items():
        if style == "table" and size >= unit:
            return f"{sign}${size / unit:.4g}{suffix}"
        if style == "prose" and rounded >= unit:
            decimals = 0 if rounded / unit >= _ROUNDED_TO_WHOLES else 1
            return f"{sign}${size / unit:,.{decimals}f}{suffix}"
    return f"{sign}${round(size):,}"


class Summarised:
    """A base for public classes that hold too much to print. Each says which facts to show."""

    __slots__ = ()

    def _facts(self) -> Facts:
        """Return the facts that tell this object from others of its class."""
        raise NotImplementedError

    def _facts_as_text(self) -> dict[str, str]:
        return {label: _as_text(fact) for label, fact in self._facts().items()}

    def __repr__(self) -> str:
        facts = [f"{label}={_cut(text)}" for label, text in self._facts_as_text().items()]
        return f"<{type(self).__name__}: {'; '.join(facts)}>"

    def _repr_html_(self) -> str:
        """Return the facts as a table, which is what a notebook asks for."""
        rows = []
        for label, text in self._facts_as_text().items():
            rows.append(f"<tr><th>{html.escape(label)}</th><td>{html.escape(text)}</td></tr>")
        caption = f"<caption>{html.escape(type(self).__name__)}</caption>"
        # Without these classes, a notebook sets the text between two dollar signs as mathematics.
        return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{"".join(rows)}</table>'


def _as_text(fact: object) -> str:
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    if isinstance(fact, int):
        return f"{fact:,}"
    return printable(str(fact))


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_FACT else f"{text[: _LONGEST_FACT - 3]}..."
