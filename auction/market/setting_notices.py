"""Notices of settings that do something other than what their user may expect."""

from collections.abc import Sequence

from auction.market.market import Market
from auction.plugins.user_code import UserCode
from auction.rules.band_plan import CHANNEL_MHZ, blocks_freed
from auction.rules.revenue import CURVE, ONLY_A_CURVE
from auction.settings.declared import Settings, flag_of
from auction.settings.derived import LISTED, finds_its_target, has_reserve, revenue_source
from repacker import Band
from repacker.support.notices import Notices


def report_surprising_settings(market: Market, settings: Settings, notices: Notices) -> None:
    """Say what is unexpected in the targets and the clock, on this market."""
    channels = [facts.channel for facts in market.stations.values() if facts.country == "US"]
    if channels and Band.of(max(channels)) is Band.UHF:
        chosen = market.targets[:1] if finds_its_target(settings) else market.targets
        _report_idle_target(market, chosen, max(channels), notices)
        if settings["start_from"]:
            _report_counting_from_51(settings, max(channels), notices)
    checker = settings["checker"]
    is_unlimited = isinstance(checker, UserCode) and "timeout" not in checker.parameter_names
    if is_unlimited and settings["timeout"] is not None:
        notices.warn(
            f"--timeout cannot stop {checker}; give the class or function that makes it a "
            "parameter timeout, which then gets the seconds, or use --checker-command"
        )
    if settings["checker_command"] and settings["timeout"] is None:
        notices.note("the solver has no limit, and one check may take hours; --timeout sets one")
    if settings["raise_clock"]:
        notices.warn(
            "--raise-clock sets the opening price from the stations' values, so this auction is "
            "not strategy-proof: a station with a higher value can be paid more"
        )
    _report_ledger(market, settings, notices)


def _report_ledger(market: Market, settings: Settings, notices: Notices) -> None:
    """Say where the ledger leaves something out, or rests on an assumption."""
    source = revenue_source(settings)
    if source == CURVE:
        notices.note(ONLY_A_CURVE)
        if not blocks_freed(market.targets[0], market.top_channel):
            cleared = f"clearing from channel {market.top_channel} down to {market.targets[0]}"
            notices.warn(f"{cleared} frees no block, so there is nothing to sell")
    if source == LISTED and settings["impairment_cost"]:
        notices.note("--revenues are taken as they are, so the impairment does not reduce them")
    if has_reserve(settings) and not settings["impairment_cost"]:
        notices.note(
            "a station that declines its reserve is left impairing, which costs nothing here; "
            "--impairment-cost gives that a price"
        )


def _report_idle_target(
    market: Market, targets: Sequence[int], highest_in_use: int, notices: Notices
) -> None:
    """Name the first target that is not below any US station's present channel."""
    idle = [target for target in targets if target >= highest_in_use]
    if not idle:
        return
    target = f"the target of channel {idle[0]}"
    highest = max(market.dataset.constraints.all_channels)
    if highest < highest_in_use:
        notices.note(f"{target} acts as channel {highest}, the highest in any station's domain")
    else:
        notices.warn(
            f"{target} clears nothing, because no US station is above channel {highest_in_use}"
        )


def _report_counting_from_51(settings: Settings, highest_in_use: int, notices: Notices) -> None:
    """In a second auction, give the channel that lies so many MHz below the plan."""
    given = {"max_channel": settings["clear_mhz"], "final_max_channel": settings["final_clear_mhz"]}
    for alternative, mhz in given.items():
        if mhz is None:
            continue
        text = f"{mhz} MHz is counted from channel 51, and not from the plan"
        channels_left = Band.UHF.channels(highest_in_use)[: -(mhz // CHANNEL_MHZ)]
        if channels_left:
            text += f"; {flag_of(alternative)} {channels_left[-1]} is {mhz} MHz below this plan"
        notices.warn(text)
