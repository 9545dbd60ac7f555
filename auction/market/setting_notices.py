"""Notices of settings that do something other than what their user may expect."""

from auction.market.market import Market
from auction.plugins.user_code import UserCode
from auction.rules.band_plan import CHANNEL_MHZ
from auction.settings.declared import Settings, flag_of
from repacker import Band
from repacker.support.notices import Notices


def report_surprising_settings(market: Market, settings: Settings, notices: Notices) -> None:
    """Say what is unexpected in the targets and the clock, on this market."""
    channels = [facts.channel for facts in market.stations.values() if facts.country == "US"]
    if channels and Band.of(max(channels)) is Band.UHF:
        _report_idle_target(market, max(channels), notices)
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


def _report_idle_target(market: Market, highest_in_use: int, notices: Notices) -> None:
    """Name the first target that is not below any US station's present channel."""
    idle = [target for target in market.targets if target >= highest_in_use]
    if not idle:
        return
    target = f"the target of channel {idle[0]}"
    highest = max(market.dataset.constraints.all_channels)
    if highest < highest_in_use:
        notices.note(f"{target} acts as channel {highest}, the highest in any station's domain")
    else:
        notices.warn(f"{target} clears nothing, as no US station is above channel {highest_in_use}")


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
