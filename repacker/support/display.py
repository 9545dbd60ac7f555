"""How a large object shows itself: in one line at the prompt, and as a table in a notebook."""

import html
from collections.abc import Mapping

from repacker.support.errors import printable

Facts = Mapping[str, object]  # a few figures or words, by their labels
_LONGEST_FACT = 60  # characters in a `repr`; a path or a name may be of any length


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
