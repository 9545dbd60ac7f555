"""The constraints within a band, kept for the later stages and runs that need the same ones."""

from collections.abc import Hashable, Mapping, Sequence

from repacker import Constraints

_MOST_KEPT = 6  # both VHF bands, and UHF in four stages; a national band's arrays take 2-3 MB


class KeptBands:
    """The bands of one dataset that were last worked out."""

    def __init__(self) -> None:
        self._bands: dict[Hashable, Constraints] = {}

    def restricted(self, whole: Constraints, domains: Mapping[int, Sequence[int]]) -> Constraints:
        """Return what `whole.restrict(domains)` does."""
        key = (tuple(domains), tuple(map(tuple, domains.values())))
        band = self._bands.pop(key, None)
        if band is None:
            band = whole.restrict(domains)
        most_recent = [*self._bands.items(), (key, band)][-_MOST_KEPT:]
        self._bands = dict(most_recent)
        return band
