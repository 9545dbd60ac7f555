"""Notices of settings that do something other than what their user may expect."""

from auction.market.market import Market
from auction.rules.band_plan import CHANNEL_MHZ
from auction.settings import Settings, flag_of, stages_of
from repacker import Band

_RAISED_CLOCK = (
    "warning: --raise-clock sets the opening price from the stations' values, so this auction is "
    "not strategy-proof: a station with a higher value can be paid more"
)


def setting_notices(market: Market, settings: Settings) -> list[str]:
    """What to tell the user of the targets and the clock, on this market."""
    notices = []
    channels = [facts.channel for facts in market.stations.values() if facts.country == "US"]
    if channels and Band.of(max(channels)) is Band.UHF:
        notices += _idle_target_notices(market, settings, max(channels))
        notices += _counted_from_51_notices(settings, max(channels))
    if settings["raise_clock"]:
        notices.append(_RAISED_CLOCK)
    return notices


def _idle_target_notices(market: Market, settings: Settings, highest_in_use: int) -> list[str]:
    """Name the first target that is not below any US station's present channel."""
    targets = [stage.max_channel for stage in stages_of(settings)]
    idle = [target for target in targets if target >= highest_in_use]
    if not idle:
        return []
    target = f"the target of channel {idle[0]}"
    highest_allowed = max(market.dataset.constraints.all_channels)
    if highest_allowed < highest_in_use:
        return [f"{target} acts as channel {highest_allowed}, the highest in any station's domain"]
    return [f"warning: {target} clears nothing, as no US station is above channel {highest_in_use}"]


def _counted_from_51_notices(settings: Settings, highest_in_use: int) -> list[str]:
    """In a second auction, give the channel that lies so many MHz below the plan."""
    if not settings["start_from"]:
        return []
    notices = []
    given = {"max_channel": settings["clear_mhz"], "final_max_channel": settings["final_clear_mhz"]}
    for alternative, mhz in given.items():
        if mhz is None:
            continue
        notice = f"warning: {mhz} MHz is counted from channel 51, and not from the plan"
        channels_left = Band.UHF.channels(highest_in_use)[: -(mhz // CHANNEL_MHZ)]
        if channels_left:
            notice += f"; {flag_of(alternative)} {channels_left[-1]} is {mhz} MHz below this plan"
        notices.append(notice)
    return notices
