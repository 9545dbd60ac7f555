"""What the reader of a clock auction's result should be told before trusting it."""

from collections import Counter
from collections.abc import Collection, Sequence

from auction.engine.airwaves import Check
from auction.fcc.opening import commitments
from auction.fcc.stage_runner import StageRunner
from auction.market.market import Market
from auction.plugins.user_code import UserCode
from auction.results.columns import PathRow, StageRow, StationRow, Tables
from auction.results.timeouts import DRAFT_CAVEAT, has_draft_caveat, may_have_failed_for_timeouts
from auction.rules.bidders import Truthful
from auction.settings.declared import Settings
from repacker.checker import EFFORTS, Verdict
from repacker.support.display import money
from repacker.support.errors import quoted
from repacker.support.notices import Notices

TIMEOUTS = "of the cost rests on timeouts"  # the words by which that notice can be recognized
_DOUBTFUL_SHARE = 0.1  # of the cost; with more on timeouts, a run measures its checker too
# A round has too many exits if they are over this share of all, and at least so many. The FCC's
# clock and rule have up to a fifth, on the nation and in its regions.
_CROWDED_SHARE = 0.3
_LEAST_CROWD = 6
_OTHER_UNITS_FACTOR = 1000  # an amount that falls short by this factor was hardly meant as dollars


def warn_of_result(
    runner: StageRunner,
    tables: Tables,
    notices: Notices,
) -> None:
    """Give the warnings that a result calls for, from its tables."""
    settings = runner.settings
    stations = tables["stations"]
    stages = tables["stages"]
    if all(row["status"] == "did_not_bid" for row in stations):
        _warn_of_high_values(runner.market, notices)
    impairing = {station for each in runner.impairments for station in each.stations}
    _warn_of_barred_areas(runner.market, impairing, notices)
    _warn_of_other_units(settings, stages, notices)
    _note_share_on_timeouts(stations, settings, notices)
    _warn_of_failed_stages(settings, stages, notices)
    _note_impairing_after_timeouts(settings, stages[-1], notices)
    if isinstance(settings["scoring"], UserCode) and settings["clock"] == "rounds":
        _warn_of_coarse_clock(tables["paths"], notices)


def note_unproved_noes(log: Sequence[Check], notices: Notices) -> None:
    """Count the noes that came without a proof, as those of a user's checker or a solver do."""
    noes = sum(check.verdict is Verdict.INFEASIBLE and check.proof is None for check in log)
    if noes:
        notices.note(
            f"{noes:,} of the checks are infeasible only according to your checker; "
            "`auction audit` can verify them"
        )


def _warn_of_coarse_clock(paths: Sequence[PathRow], notices: Notices) -> None:
    """Warn if so many stations exit in one round that the queue ranks them, and not the rule."""
    exits = Counter((row["stage"], row["round"]) for row in paths if row["status"] == "exited")
    most = max(exits.values(), default=0)
    if most >= _LEAST_CROWD and most > _CROWDED_SHARE * exits.total():
        notices.warn(
            f"over {_CROWDED_SHARE:.0%} of the exits came in one round, where the queue orders "
            "them and not the scoring rule; give the rule a schedule() with finer readings on the "
            "scale of its scores, or use --clock continuous"
        )


def _warn_of_barred_areas(market: Market, impairing: Collection[int], notices: Notices) -> None:
    """Warn of the areas that have impairing stations, and no station that may bid to make room."""
    facts = market.stations
    impaired = {facts[station].dma for station in impairing if facts[station].country == "US"}
    barred = impaired - {facts[station].dma for station in market.licences}
    if not barred:
        return
    names = [quoted(area) if area else "the stations without an area" for area in sorted(barred)]
    remedy = "only the real auction's bidders may"
    if not market.real_auction:
        remedy = "check the station table's Eligible and Volume columns"
    notices.warn(
        f"there are impairing stations in {' and '.join(names)}, where none of the "
        f"stations may bid; {remedy}"
    )


def _warn_of_failed_stages(
    settings: Settings, stages: Sequence[StageRow], notices: Notices
) -> None:
    """Warn of each stage that might have closed the auction, but for its timeouts."""
    for stage in stages:
        if not may_have_failed_for_timeouts(stage, settings):
            continue
        effect = "was canceled" if stage is stages[-1] else "went on to clear less"
        notices.warn(
            f"stage {stage['stage']} fell short by no more than its dollars on timeouts, "
            f"so timeouts may be why the auction {effect}; {_timeout_remedy(settings)} decides more"
        )


def _note_impairing_after_timeouts(settings: Settings, stage: StageRow, notices: Notices) -> None:
    """Say how many of the last stage's impairing stations might have had a channel."""
    if count := stage["timeout_impairing"]:
        notices.note(
            f"{count:,} of the impairing stations declined a reserve after a timeout, and may have "
            f"fitted; {_timeout_remedy(settings)} decides more"
        )


def _warn_of_high_values(market: Market, notices: Notices) -> None:
    """Warn if some stations consider bidding, but their values are so high that none would."""
    has_interested = bool(market.licences.keys() - market.uninterested)
    if has_interested and not commitments(market, Truthful()):
        notices.warn(
            "no eligible station takes part, because the values exceed every opening price; "
            "check their units, and --opening-price"
        )


def _warn_of_other_units(settings: Settings, stages: Sequence[StageRow], notices: Notices) -> None:
    """Warn of the first budget or revenue that seems to be in other units than dollars."""
    budget = settings["budget"]
    if budget is not None and _is_tiny(int(budget), needed=stages[-1]["cost"]):
        notices.warn(f"--budget is read as dollars, and is only {money(int(budget))}")
    value = settings["spectrum_value"]
    if value is not None and _is_tiny(int(value), needed=stages[-1]["to_cover"] or 0):
        notices.warn(f"--spectrum-value is read as dollars, and is only {money(int(value))}")
    for stage in stages if settings["revenues"] else ():
        if stage["revenue"] is not None and _is_tiny(
            stage["revenue"], needed=stage["to_cover"] or 0
        ):
            notices.warn(
                f"--revenues are read as dollars, with commas between the stages, "
                f"and that of stage {stage['stage']} is only {money(stage['revenue'])}"
            )
            return


def _is_tiny(amount: int, needed: int) -> bool:
    """Say whether an amount above 0 falls so far short that it was hardly meant as dollars."""
    return 0 < amount * _OTHER_UNITS_FACTOR < needed


def _note_share_on_timeouts(
    stations: Sequence[StationRow], settings: Settings, notices: Notices
) -> None:
    """Say so if much of the cost rests on timeouts, and always at the draft effort."""
    cost = sum(row["payment"] for row in stations)
    share = sum(row["timeout_payment"] for row in stations) / max(cost, 1)
    if has_draft_caveat(settings):
        notices.note(f"{share:.0%} {TIMEOUTS}: {DRAFT_CAVEAT}")
    elif share > _DOUBTFUL_SHARE:
        remedy = _timeout_remedy(settings)
        notices.note(f"{share:.0%} {TIMEOUTS}, and may be too high; {remedy} decides more")


def _timeout_remedy(settings: Settings) -> str:
    """Return the flag with which fewer checks would run out."""
    if settings["checker_command"]:
        return "--checker portfolio" if settings["timeout"] is None else "a longer --timeout"
    if settings["checker"] != "portfolio":
        return "--checker portfolio"
    if settings["timeout"] is not None:
        return "a longer --timeout"
    if settings["effort"] == "exact":  # where only first to finish cuts a check off
        return "--bid-processing fcc"
    efforts = list(EFFORTS)
    effort = settings["effort"] or "standard"
    next_effort = efforts[efforts.index(effort) + 1]
    return f"--effort {next_effort}"
