"""For the two searches beside the clock: for the impairing stations, and for the final plan."""

from dataclasses import replace
from importlib import import_module

STAYS_OUT = 10**9


def cut_short(monkeypatch, module, name):
    """Make a search end one station short of a proof, and warn. Returns the options it gets."""
    module = import_module(f"repacker.packing.{module}")
    search, seen = getattr(module, name), []

    def unproved(*given):
        seen.append(given[-1])
        best = search(*given)
        weights = given[{"fewest_moves": 3, "heaviest_packing": 1}[name]]
        bound = best.loss - min(weights.values())
        return replace(best, bound=bound, warnings=(f"search {len(seen)}",))

    monkeypatch.setattr(module, name, unproved)
    return seen


EFFORTS = [("quick", "quick"), (None, "standard"), ("exact", "thorough")]
