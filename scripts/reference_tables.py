"""Write the manual's tables of settings, scoring rules and value models from the source.

Each stands in its page between `<!-- table: NAME -->` and the next empty line. A test fails while
one is out of date, and `make reference` rewrites them.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from auction.rules.named_scoring import SCORINGS
from auction.rules.value_models import VALUE_MODELS
from auction.settings.declared import DECLARED, TOPICS, RunSettings, flag_of
from auction.settings.reference import default_words, description
from scripts.markdown import table_lines

_DOCS = Path(__file__).parent.parent / "docs"
_MARKED_TABLE = re.compile(r"^<!-- table: (.+) -->\n(?:\|.*\n)*", re.MULTILINE)


def tables() -> dict[str, Iterable[str]]:
    """The lines of each table, by the name that marks its place."""
    scorings = [(f"`{name}`", rule.description) for name, rule in SCORINGS.items()]
    models = [(f"`{name}`", model.description) for name, model in VALUE_MODELS.items()]
    return {
        "scoring rules": table_lines(["`--scoring`", "Ranks bids by"], scorings),
        "value models": table_lines(["`--value-model`", "A station's value in UHF"], models),
        **{topic: _flags_under(topic) for topic in TOPICS},
    }


def _flags_under(topic: str) -> Iterable[str]:
    rows = []
    for name in RunSettings.__annotations__:
        setting = DECLARED[name]
        if setting.topic == topic:
            flag = f"{flag_of(name)} {setting.kind.metavar}".strip()
            meaning = description(setting) if setting.kind.choices else setting.help
            rows.append((f"`{flag}`", meaning, default_words(setting)))
    return table_lines(["Flag", "Meaning", "Default"], rows)


def with_current_tables(page: str) -> str:
    """The text of a page, with each marked table written again."""

    def current(marked: re.Match[str]) -> str:
        name = marked[1]
        return "\n".join([f"<!-- table: {name} -->", *tables()[name], ""])

    return _MARKED_TABLE.sub(current, page)


if __name__ == "__main__":
    for path in _DOCS.glob("*.md"):
        text = with_current_tables(path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8", newline="\n")
