"""What a study asks for: its treatments and seeds, and any sweep or choice among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from auction.settings.declared import Settings
from auction.settings.derived import files_of
from auction.settings.setting_checks import checked_settings
from auction.study.measures import FULL_COST, NET_REVENUE
from repacker import Dataset

MAX_RUNS = 100_000
LEAST_OF = ("cost", "value_loss", FULL_COST)  # the measures that `[choose]` takes the least of
Cell = str | float | bool | None  # a setting's value, as a table shows it


@dataclass(frozen=True)
class Treatment:
    """One design of the auction, which a study runs with every seed.

    Attributes:
        name: The NAME of its `[treatments.NAME]` table, or the values that a sweep gave it.
        data: Its dataset or the path to that, or None for the synthetic market.
        settings: Its checked settings, with those that it inherits from the top of the file.
        has_truthful_run: Whether a run with withholding holds a truthful one too. It need not, if
            that is another treatment.
        fresh_efforts: The effort of each fresh seed, if `[choose]` gives one in place of its own.
    """

    name: str
    data: Dataset | Path | None
    settings: Settings
    has_truthful_run: bool = True
    fresh_efforts: Mapping[int, str] = field(default_factory=dict)

    def for_seed(self, seed: int) -> Settings:
        """The settings of one run. `{seed}` in a file's name picks a file for each seed."""
        paths = {}
        for name, path in files_of(self.settings).items():
            if isinstance(path, Path):
                paths[name] = str(path).replace("{seed}", str(seed))
        effort = self.fresh_efforts.get(seed, self.settings["effort"])
        return checked_settings({**self.settings, **paths, "seed": seed, "effort": effort})


class Sweep(NamedTuple):
    """A study's `[vary]` table, and where each treatment stands in it.

    Attributes:
        values: The values that are listed for each setting.
        designs: For each treatment, its value of each of those settings.
    """

    values: Mapping[str, Sequence[Cell]]
    designs: Mapping[str, Mapping[str, Cell]]


class Choose(NamedTuple):
    """A study's `[choose]` table, but for its effort, which each `Treatment` holds.

    Attributes:
        least: The measure that the best design has least of: "cost", "value_loss" or "full_cost".
            It is None if that is the design with the most net revenue.
        fresh_seeds: The seeds on which that design is then compared with the baseline.
    """

    least: str | None
    fresh_seeds: Sequence[int]

    @property
    def most(self) -> str | None:
        """The measure that the best design has most of, if it has no `least`."""
        return None if self.least else NET_REVENUE


class Subset(NamedTuple):
    """The stations that an owner keeps out of the auction, in one treatment of `withhold`.

    Attributes:
        owner: The owner's name.
        owned: All its stations that may bid.
        withheld: Those that it keeps out.
        call_signs: The same for a reader, with the id of any that has no call sign.
        search: How its owner's subsets are searched: "all subsets" or "greedy".
    """

    owner: str
    owned: Sequence[int]
    withheld: Sequence[int]
    call_signs: str
    search: str


@dataclass(frozen=True)
class StudyDesign:
    """A run of every treatment with every seed, and then any that `choose` calls for.

    Attributes:
        treatments: In the file's order. The first is the baseline.
        seeds: In the file's order.
        sweep: What the treatments were made from, if the study has a `[vary]` table.
        choose: Its `[choose]` table, if it has one.
        impairment_costs: The prices at which to compare full costs, if it lists them.
    """

    treatments: Sequence[Treatment]
    seeds: Sequence[int]
    sweep: Sweep | None = None
    choose: Choose | None = None
    impairment_costs: Sequence[float] = ()
