"""Reads yes and no as people and spreadsheets write them."""

YES = ("true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "verdadero")
NO = ("false", "no", "n", "f", "0", "0.0", "falsch", "faux", "falso")
# A column that picks out rows may also have ticks and crosses, or words in other languages.
_TICKS = ("x", "\u2713", "\u2714", "\u2611", "ja", "oui", "si", "s\u00ed")
_CROSSES = ("", "\u2717", "\u2610", "nein", "non")


def meaning(cell: str) -> bool | None:
    """Return whether a cell says yes. A blank says no, and None means that it says neither."""
    word = cell.strip().casefold()
    if word in YES or word in _TICKS:
        return True
    if word in NO or word in _CROSSES:
        return False
    return None
