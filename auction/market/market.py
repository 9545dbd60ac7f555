"""A market: who is in it, what their licences are worth, and where they may go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from auction.bidders import Licence
from auction.scoring import Score, Scoring, base_clock
from repacker import Band, Constraints, Dataset, InputError, Station
from repacker.errors import counted
from repacker.files.reading.source import File

Options = tuple[Band, ...]


@dataclass(frozen=True, eq=False)
class Market:
    data: Dataset
    stations: Mapping[int, Station]  # everyone who needs a channel or a payment
    licences: Mapping[int, Licence]  # those who may bid
    volumes: Mapping[int, int]  # of those who may bid
    scoring: Scoring
    vhf: bool
    notices: tuple[str, ...]
    hashes: Mapping[str, str]
    withheld: frozenset[int] = frozenset()  # those that their owners keep out
    owners: Mapping[int, str] = field(default_factory=dict)
    raises: int = 0  # the rounds by which the clock opens above the FCC's
    # Off the air, where a user's scoring rule opens its clock elsewhere than the FCC's.
    opening_offers: Mapping[int, int] = field(default_factory=dict)
    files: Mapping[str, File] = field(default_factory=dict)  # behind the hashes, but for the data's

    def has_hash(self, role: str, recorded: object) -> bool:
        """Whether its file in this role, or its lack of one, is what a run recorded."""
        if role in self.files:
            return self.files[role].has_hash(recorded)
        return self.data.has_hash(role, recorded)

    @property
    def schedule(self) -> Sequence[Score]:
        return base_clock(self.raises) if self.raises else self.scoring.schedule()

    def bands(self, max_channel: int) -> dict[Band, Constraints]:
        """The constraints within each band in use. Canadian stations stop one channel lower."""
        bands = {}
        for band in (Band.LOW_VHF, Band.HIGH_VHF, Band.UHF) if self.vhf else (Band.UHF,):
            usual, canadian = band.channels(max_channel), band.channels(max(max_channel - 1, 13))
            domains = {}
            for s, station in self.stations.items():
                may_go = band is station.home_band or (
                    s in self.licences and self.licences[s].permits(band)
                )
                domains[s] = [] if not may_go else canadian if station.country == "CA" else usual
            bands[band] = self.data.constraints.restrict(domains)
        return bands


def need_population(data: Dataset, stations: Mapping[int, Station], purpose: str) -> None:
    if missing := [s for s, station in stations.items() if station.population is None]:
        raise InputError(f"{purpose} needs a population for {counted(missing)}", data.source)
