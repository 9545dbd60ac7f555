"""The order of an audit's work: the replay or what can stand for it, and then the sums."""

from collections.abc import Collection

from auction.auditing.claimed_run import EVIDENCE, ClaimedRun
from auction.auditing.consistency import check_contents, check_effort
from auction.auditing.findings import Fault, Findings, compare
from auction.auditing.older_formats import is_of_release_1
from auction.auditing.replay.bands_and_values import band_named
from auction.auditing.replay.one_stage import FirstToFinish, Rounds
from auction.auditing.replay.station_outcomes import check_who_bids
from auction.auditing.replay.statuses import BiddingStation
from auction.auditing.replay.vickrey import replay_vcg
from auction.auditing.replay.who_bids import Commitments, ReplayMarket
from auction.auditing.replay.whole_auction import replay_clock
from auction.auditing.sums import check_payoffs, check_sums
from auction.auditing.without_replay import follow, obstacle_to_replay
from repacker.verifying.claimed_cuts import Refuted
from repacker.verifying.deadline import Deadline
from repacker.verifying.questions import NewChecker


class _RoundsOfRelease1(Rounds):
    """Release 1 checked a station only in its turn, and froze it when the round ended."""

    def process(self, queue: list[BiddingStation]) -> None:
        refused = []
        for bidder in queue:
            if self.ask(bidder).fits:
                self.take_bid(bidder)
            else:
                refused.append(bidder)
        self.review(refused)

    def settle(self) -> None:
        self.state.tally()


def check_run(
    run: ClaimedRun,
    market: ReplayMarket,
    findings: Findings,
    new_checker: NewChecker,
    seconds: float,
) -> None:
    """Raise `Fault` or `Refuted` at the first thing that is wrong. The solvers get `seconds`."""
    check_contents(run, market)
    if market.settings["mechanism"] == "vcg":
        replay_vcg(run, market, findings)
        check_sums(run, market)
    elif market.settings["withhold"]:
        _check_withholding(run, market, findings)
    else:
        _check_clock(run, market, _commitments(run, market, (), findings), findings)
    if "moved_bound" in run.summary:
        findings.left.append("the bound on the fewest moves was not checked")
    _settle(findings, market, new_checker, Deadline(seconds))
    check_effort(run, market.settings)


def _settle(
    findings: Findings, market: ReplayMarket, new_checker: NewChecker, deadline: Deadline
) -> None:
    """Give the solvers all that the replay has gathered for them, the checker's answers first."""
    undecided = findings.claims.settle(new_checker, deadline)
    for claim in undecided:
        findings.doubted.update(market.stations if claim.station is None else [claim.station])
    if undecided:
        findings.left.append(f"{len(undecided):,} of the checker's answers were not shown in time")
    for verify in findings.for_solvers:
        verify(deadline)


def _check_withholding(run: ClaimedRun, market: ReplayMarket, findings: Findings) -> None:
    """Check the run in which some stations were kept out, and the truthful one that it keeps."""
    evidence = run.evidence or {}
    if run.format < 3:
        findings.left.append("its format keeps neither who withheld nor the truthful run")
        without_path = market.licences.keys() - {row["facility_id"] for row in run.rows["paths"]}
        _check_clock(run, market, _commitments(run, market, without_path, findings), findings)
        return
    withheld = set(evidence.get("withheld", ()))
    _check_clock(run, market, _commitments(run, market, withheld, findings), findings)
    if "truthful" not in evidence:
        return  # it is one of `auction withhold`, whose truthful run is a folder of its own
    truthful = ClaimedRun(**evidence["truthful"])
    try:
        compare("summary.json:", {"format_version": run.format}, truthful.summary)
        if "plans" not in (truthful.evidence or {}):
            raise Fault(f"{EVIDENCE}: lacks plans")
        _check_clock(truthful, market, _commitments(truthful, market, (), findings), findings)
        check_effort(truthful, market.settings)
    except (Fault, Refuted) as fault:
        raise Fault(f"{EVIDENCE}: in the truthful run, {fault}") from None
    check_payoffs(run, truthful)


def _commitments(
    run: ClaimedRun, market: ReplayMarket, withheld: Collection[int], findings: Findings
) -> Commitments:
    """Return who takes part: by the rules, or by the folder where a user's own code decided it."""
    evidence = run.evidence or {}
    has_own_offers = market.settings["scoring"] == "custom" and "opening_offers" in evidence
    if "bidder" not in market.settings and not has_own_offers:
        return market.commitments(withheld)
    findings.left.append("who takes part, and each bid, was taken from the folder")
    first_options = {row["facility_id"]: [row["option"]] for row in reversed(run.rows["paths"])}
    listed = evidence.get("commitments", first_options)
    committed = {int(station): list(map(band_named, listed[station])) for station in listed}
    for station, options in committed.items():
        licence = market.licences.get(station)
        if not licence or not all(map(licence.permits, options)) or licence.home in options:
            raise Fault(f"paths.csv: station {station} takes part with an option that it lacks")
    return dict(sorted(committed.items()))


def _check_clock(
    run: ClaimedRun, market: ReplayMarket, committed: Commitments, findings: Findings
) -> None:
    check_who_bids(run, market, committed)
    if obstacle := obstacle_to_replay(run, market):
        findings.left.append(f"the auction was not replayed, as {obstacle}")
        follow(run, market, findings)
    elif is_of_release_1(run):
        replay_clock(run, market, committed, _RoundsOfRelease1, findings)
    elif market.settings["bid_processing"] == "first-to-finish":
        replay_clock(run, market, committed, FirstToFinish, findings)
    else:
        replay_clock(run, market, committed, Rounds, findings)
    check_sums(run, market)
