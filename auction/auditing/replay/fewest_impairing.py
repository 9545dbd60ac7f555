"""Checking that a stage's impairing stations are the fewest that it could have had."""

from collections.abc import Mapping, Sequence

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, Findings, compare
from auction.auditing.replay.bands_and_values import home_of
from auction.auditing.replay.who_bids import ReplayMarket
from repacker import Band
from repacker.support.errors import counted
from repacker.verifying.bounds import is_lightest
from repacker.verifying.deadline import Deadline


def check_listed(run: ClaimedRun, stage: int, impairing: Sequence[int]) -> None:
    """Compare the stations that a stage leaves without a channel with the evidence's list."""
    if run.has("evidence"):
        listed = {"impairing": run.evidence["impairing"][stage - 1]}
        compare(f"evidence.json: stage {stage}", {"impairing": impairing}, listed)


def check_fewest(
    run: ClaimedRun,
    market: ReplayMarket,
    stage: int,
    non_bidders: Sequence[int],
    on_air: Mapping[int, Band],
    findings: Findings,
) -> None:
    """Queue the proof that no plan has fewer impairing stations, or as many with fewer viewers."""
    evidence = run.evidence
    impairing = [station for station in non_bidders if station not in on_air]
    if not impairing:
        return
    row = run.rows["stages"][stage - 1]
    if row["impairing_proved"] != "proved":
        findings.left.append(f"stage {stage}'s impairing stations are only the best found")
        return
    people = {station: market.stations[station].population or 0 for station in non_bidders}
    more_than_all = sum(people.values()) + 1
    weights = {station: more_than_all + people[station] for station in people}
    homes = {station: home_of(market.stations[station]) for station in impairing}
    cuts = evidence["cuts"][stage - 1] if "cuts" in evidence else []

    def verify(deadline: Deadline) -> None:
        constraints = market.constraints({**on_air, **homes}, row["max_channel"])
        are_fewest = is_lightest(impairing, constraints, weights, cuts, deadline)
        if are_fewest is None:
            findings.left.append(f"stage {stage}'s impairing stations were not shown to be fewest")
        elif not are_fewest:
            claim = f"stage {stage} is said to be best with {counted(impairing)} impairing"
            raise Fault(f"stages.csv:{stage + 1}: {claim}, but a better choice exists")

    findings.for_solvers.append(verify)
