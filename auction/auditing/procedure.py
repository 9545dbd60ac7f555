"""The steps of an audit: replay the auction if that can be done, then check its totals."""

from collections.abc import Collection, Mapping

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.consistency import check_effort
from auction.auditing.findings import Fault, Findings, compare
from auction.auditing.ledger import check_ledger
from auction.auditing.older_formats import RoundsOfRelease1, is_of_release_1, obstacle_in_format
from auction.auditing.replay.bands_and_values import band_named
from auction.auditing.replay.one_stage import FirstToFinish, Rounds
from auction.auditing.replay.station_outcomes import check_who_bids
from auction.auditing.replay.vickrey import replay_vcg
from auction.auditing.replay.who_bids import Commitments, ReplayMarket
from auction.auditing.replay.whole_auction import replay_clock
from auction.auditing.sums import check_frozen_by, check_payoffs, check_sums
from auction.auditing.without_replay import follow, obstacle_to_replay
from auction.results.folder_files import EVIDENCE
from repacker import Band
from repacker.verifying.claimed_cuts import Refuted
from repacker.verifying.deadline import Deadline
from repacker.verifying.questions import NewChecker


def check_run(
    run: ClaimedRun, market: ReplayMarket, findings: Findings, truthful: ClaimedRun | None
) -> None:
    """Replay a run and check its totals. Raise `Fault` or `Refuted` at the first that is wrong.

    `truthful` is the run with everyone truthful, if it keeps one. Whatever needs a solver is only
    gathered in the `findings`, for `settle`.
    """
    if market.settings["mechanism"] == "vcg":
        replay_vcg(run, market, findings)
        _check_totals(run, market, last_prices=None)
    else:
        _check_clock(run, market, _withheld(run, market, findings), findings)
    if run.has("frozen by"):
        check_frozen_by(run, market)
    if truthful is not None:
        _check_truthful(run, truthful, market, findings)
    if "moved_bound" in run.summary:
        findings.left.append("the bound on the fewest moves was not checked")


def settle(
    findings: Findings, market: ReplayMarket, new_checker: NewChecker, deadline: Deadline
) -> None:
    """Verify the claims that need a solver, starting with the checker's verdicts."""
    undecided = findings.claims.settle(new_checker, deadline)
    for claim in undecided:
        findings.doubted.update(market.stations if claim.station is None else [claim.station])
    if undecided:
        findings.left.append(f"{len(undecided):,} of the checker's answers were not shown in time")
    for verify in findings.for_solvers:
        verify(deadline)


def _withheld(run: ClaimedRun, market: ReplayMarket, findings: Findings) -> Collection[int]:
    """Return the stations that their owners kept out of the auction."""
    if not market.settings["withhold"]:
        return ()
    if run.has("truthful run"):
        return set(run.evidence.get("withheld", ()))
    findings.left.append("its format keeps neither who withheld nor the truthful run")
    return market.licences.keys() - {row["facility_id"] for row in run.rows["paths"]}


def _check_truthful(
    run: ClaimedRun, truthful: ClaimedRun, market: ReplayMarket, findings: Findings
) -> None:
    """Check the truthful run that a run with withholding keeps, and the payoffs in both."""
    try:
        compare(
            "summary.json:", {"format_version": run.summary["format_version"]}, truthful.summary
        )
        for part in ("plans", "reserves", "first_revenues"):
            if (part in truthful.evidence) != (part in run.evidence):
                raise Fault(f"{EVIDENCE}: {'has' if part in truthful.evidence else 'lacks'} {part}")
        _check_clock(truthful, market, (), findings)
        check_effort(truthful, market.settings)
    except (Fault, Refuted) as fault:
        raise Fault(f"{EVIDENCE}: in the truthful run, {fault}") from None
    check_payoffs(run, truthful)


def _commitments(
    run: ClaimedRun, market: ReplayMarket, withheld: Collection[int], findings: Findings
) -> Commitments:
    """Return who takes part. If code that is not given decided that, take it from the folder."""
    evidence = run.evidence
    has_own_offers = market.lacks("scoring") and "opening_offers" in evidence
    if not market.lacks("bidder") and not has_own_offers:
        return market.commitments(withheld)
    findings.left.append("who takes part, and each bid, was taken from the folder")
    steps = reversed(run.rows["paths"])
    first_options = {str(step["facility_id"]): [step["option"]] for step in steps}
    listed = evidence.get("commitments", first_options)
    committed = {int(station): list(map(band_named, listed[station])) for station in listed}
    for station, options in committed.items():
        licence = market.licences.get(station)
        on_offer = [
            band for band in (Band.OFF_AIR, *market.bands) if licence and licence.permits(band)
        ]
        if not licence or not set(options) <= set(on_offer) - {licence.home}:
            raise Fault(f"paths.csv: station {station} takes part with an option that it lacks")
    return dict(sorted(committed.items()))


def _check_opening_offers(run: ClaimedRun, market: ReplayMarket) -> None:
    """The evidence lists each opening offer that a user's rule makes other than the usual one."""
    listed = run.evidence.get("opening_offers", {})
    for station, volume in market.volumes.items():
        given = listed.get(str(station), int(volume * market.opening_price))
        due = market.opening_offer(station, Band.OFF_AIR)
        compare(f"{EVIDENCE}: station {station}", {"opening offer": due}, {"opening offer": given})


def _check_clock(
    run: ClaimedRun, market: ReplayMarket, withheld: Collection[int], findings: Findings
) -> None:
    market = market.for_one_auction()
    if market.own_rule:
        _check_opening_offers(run, market)
    committed = _commitments(run, market, withheld, findings)
    check_who_bids(run, market, committed)
    last_prices = None
    if obstacle := obstacle_in_format(run) or obstacle_to_replay(market):
        findings.left.append(f"the auction was not replayed, as {obstacle}")
        follow(run, market, findings)
    else:
        last_prices = replay_clock(run, market, committed, _kind_of_rounds(run, market), findings)
    _check_totals(run, market, last_prices)


def _kind_of_rounds(run: ClaimedRun, market: ReplayMarket) -> type[Rounds]:
    if is_of_release_1(run.summary):
        return RoundsOfRelease1
    return FirstToFinish if market.settings["bid_processing"] == "first-to-finish" else Rounds


def _check_totals(
    run: ClaimedRun, market: ReplayMarket, last_prices: Mapping[int, int] | None
) -> None:
    check_sums(run, market)
    if run.has("ledger") or "full_cost" in run.summary:
        check_ledger(run, market, last_prices)
