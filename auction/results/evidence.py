"""What an audit needs beyond a run's tables: `evidence.json`, and VCG's `search.json`.

This is the format's reference, for anyone who writes an audit of their own. A moment in the auction
is given as `after`: the number of rows of `paths.csv` that came before it.
"""

from typing import Annotated, Any, NotRequired, TypedDict

from msgspec import Meta

from auction.results.columns import Pair, Whole
from auction.results.summary import Summary
from repacker.bands import BandLabel

NumberAsText = Annotated[str, Meta(pattern="^[0-9]{1,19}$")]  # as the keys of JSON are text
Weight = Annotated[int, Meta(ge=-(2**53), le=2**53)]  # so that a cut's sum fits in 64 bits
Moves = list[Whole]  # a station, its channel, the next station, and so on


class ProofEntry(TypedDict):
    """A proof that a station did not fit, and the moment at which it was first used.

    `stations` is its core. The method `path lp` adds their `weights`. The method `sat` may add
    `namers`, the clique that its formula was built around, which makes it quick to prove again.
    """

    station: Whole
    stage: Whole
    after: Whole
    method: str
    stations: list[Whole]
    weights: NotRequired[list[Weight]]
    cliques: NotRequired[list[list[list[int]]]]
    namers: NotRequired[list[Whole]]


class CheckEntry(TypedDict):
    """The moment of a row of `checks.csv`, and what supports its verdict.

    A no has a `proof`. A yes has `moves` from the plan of that moment. Nobody leaves UHF, so there
    only a station's last yes of a stage has them: that plan also shows the earlier ones.
    """

    after: Whole
    without_visitors: NotRequired[bool]
    moves: NotRequired[Moves]
    proof: NotRequired[Whole]  # its number among the proofs, from 0


class CutEntry(TypedDict):
    """The claim that in any plan, the shares of those on the air add up to `most` at most."""

    stations: list[Whole]
    shares: list[Weight]
    most: Weight
    proof: str


class OwnEvidence(TypedDict):
    """The evidence for one auction.

    Format 2 has only `impairing`, `proofs`, `blockers`, `options` and `opening_offers`.

    Attributes:
        impairing: For each stage, the impairing stations as it ended.
        proofs: Every proof, once.
        blockers: For each winner or impairing station and each of its channels, the stations that
            rule it out in the final plan.
        checks: An entry for each row of `checks.csv`.
        plans: The moves of each change of plan, in order: each packing of those who do not bid,
            and each station's arrival in a band.
        cuts: For each stage, the cuts that show its packing to be the best.
        commitments: For each station that took part, the options in which it would start.
        options: For each station that named any, the options it permitted, the preferred first.
        opening_offers: Those that a user's scoring rule makes other than the usual ones.
        vhf_values: With VHF options, each station's values in low and high VHF.
        durations: Under first to finish with `--timeout`, each check's time as a share of that.
        start_channels: With `--start-from`, the channel of each station that is not gone.
        withheld: The stations that were kept out.
        owners: With withholding, each station's owner.
        reserves: With a reserve, for each stage, that of each provisional winner.
        first_revenues: With a user's revenue model, what it said as each stage opened.
    """

    impairing: list[list[Whole]]
    proofs: list[ProofEntry]
    blockers: NotRequired[dict[NumberAsText, dict[NumberAsText, list[Whole]]]]
    checks: NotRequired[list[CheckEntry]]
    plans: NotRequired[list[Moves]]
    cuts: NotRequired[list[list[CutEntry]]]
    commitments: NotRequired[dict[NumberAsText, list[BandLabel]]]
    options: NotRequired[dict[NumberAsText, list[BandLabel]]]
    opening_offers: NotRequired[dict[NumberAsText, Whole]]
    vhf_values: NotRequired[dict[NumberAsText, Pair]]
    durations: NotRequired[list[float]]
    start_channels: NotRequired[dict[NumberAsText, Whole]]
    withheld: NotRequired[list[Whole]]
    owners: NotRequired[dict[NumberAsText, str]]
    reserves: NotRequired[list[dict[NumberAsText, Whole]]]
    first_revenues: NotRequired[list[Whole]]


class WholeRun(TypedDict):
    """A run within another's evidence. Its rows have the columns of the format that it is in."""

    summary: Summary
    rows: dict[str, list[dict[str, Any]]]
    evidence: OwnEvidence


class Evidence(OwnEvidence):
    """The contents of `evidence.json`."""

    truthful: NotRequired[WholeRun]  # with withholding, the same auction with everyone truthful


class BoundEntry(TypedDict):
    """A floor on the value loss: of any plan, or of those that keep `station` on the air."""

    station: Whole | None
    bound: Weight | None  # None says that there is no such plan
    cut_rounds: Whole


class PartEntry(TypedDict):
    """What VCG has found for some stations that can be searched apart from the others."""

    stations: list[Whole]
    plans: list[list[Whole]]  # each has a channel for each station, or 0 for off the air
    cuts: list[CutEntry]
    bounds: list[BoundEntry]


class Search(TypedDict):
    """VCG's search, with the inputs that it is for."""

    format_version: int
    settings: dict[str, Any]
    input_hashes: dict[str, str]
    problem: str
    parts: list[PartEntry]
