"""Yes and no, as people and spreadsheets write them."""

YES = ("true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "verdadero")
NO = ("false", "no", "n", "f", "0", "0.0", "falsch", "faux", "falso")
_TICKS = ("x", "\u2713", "\u2714", "\u2611", "ja", "oui", "si", "s\u00ed")
_CROSSES = ("", "\u2717", "\u2610", "nein", "non")


def meaning(cell: str) -> bool | None:
    """Whether a cell that marks a row says yes. A blank is no, and None is neither."""
    word = cell.strip().casefold()
    if word in YES or word in _TICKS:
        return True
    if word in NO or word in _CROSSES:
        return False
    return None
