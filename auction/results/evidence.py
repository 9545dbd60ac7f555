"""What an audit needs beyond a run's tables: `evidence.json`, and VCG's `search.json`.

`docs/run-folder.md` describes each key.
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
    """A proof that a station did not fit, and the moment at which it first served."""

    station: Whole
    stage: Whole
    after: Whole
    method: str
    stations: list[Whole]
    weights: NotRequired[list[Weight]]
    cliques: NotRequired[list[list[list[int]]]]
    namers: NotRequired[list[Whole]]


class CheckEntry(TypedDict):
    """The moment of a row of `checks.csv`, and what supports its verdict."""

    after: Whole
    without_visitors: NotRequired[bool]
    moves: NotRequired[Moves]
    proof: NotRequired[Whole]  # its number among the proofs


class CutEntry(TypedDict):
    """The claim that in any plan, the shares of those on the air add up to `most` at most."""

    stations: list[Whole]
    shares: list[Weight]
    most: Weight
    proof: str


class OwnEvidence(TypedDict):
    """The evidence for one auction."""

    impairing: list[list[Whole]]  # by stage
    proofs: list[ProofEntry]
    blockers: NotRequired[dict[NumberAsText, dict[NumberAsText, list[Whole]]]]
    checks: NotRequired[list[CheckEntry]]
    plans: NotRequired[list[Moves]]
    cuts: NotRequired[list[list[CutEntry]]]  # by stage
    commitments: NotRequired[dict[NumberAsText, list[BandLabel]]]
    options: NotRequired[dict[NumberAsText, list[BandLabel]]]
    opening_offers: NotRequired[dict[NumberAsText, Whole]]
    vhf_values: NotRequired[dict[NumberAsText, Pair]]  # in low VHF, and in high
    durations: NotRequired[list[float]]
    start_channels: NotRequired[dict[NumberAsText, Whole]]
    withheld: NotRequired[list[Whole]]
    owners: NotRequired[dict[NumberAsText, str]]
    reserves: NotRequired[list[dict[NumberAsText, Whole]]]  # by stage, of its provisional winners
    first_revenues: NotRequired[list[Whole]]  # by stage, what a user's model said as it opened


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
