"""Which of the settings at the top of a study file a treatment inherits."""

from collections.abc import Mapping
from typing import Any

from auction.rules.revenue import CURVE
from auction.settings.declared import CLOCK_ONLY
from auction.settings.setting_checks import ALTERNATIVES

# The clock's settings that a VCG treatment inherits all the same, and is then refused for.
_ALWAYS_INHERITED = {"vhf", "withhold", "raise_clock", "stage_channels"}
_FOR_DRAWN_VALUES = {"value_model", "cash_flows", "bids"}


def inherited(shared: Mapping[str, Any], stated: Mapping[str, Any]) -> dict[str, Any]:
    """The settings at the top of the file that a treatment inherits, given those that it states.

    A shared setting yields to the treatment's alternative to it, or to the treatment's mechanism.
    """
    mechanism = stated.get("mechanism", shared.get("mechanism"))
    left_out = set(CLOCK_ONLY) - _ALWAYS_INHERITED if mechanism == "vcg" else {"time_limit"}
    is_stated = _given(stated)
    if stated.get("revenue_model") == CURVE:  # which goes with a spectrum value
        is_stated.remove("revenue_model")
    for first, second in ALTERNATIVES:
        if first in is_stated:
            left_out.add(second)
        elif second in is_stated:
            left_out.add(first)
    if "spectrum_value" in left_out:
        left_out.add("demand_exponent")
    left_out |= _replaced_values(_given(shared), is_stated)
    return {key: value for key, value in shared.items() if key not in left_out}


def _given(settings: Mapping[str, Any]) -> set[str]:
    return {key for key, value in settings.items() if value is not None}


def _replaced_values(shared: set[str], stated: set[str]) -> set[str]:
    """The shared sources of values that a treatment's own replace.

    A values file goes with a model from the same table, or from the top if that has no real bids.
    """
    fixes_some = {"values", "value_model"}
    if fixes_some <= shared or fixes_some <= stated:
        return set()
    if "values" in stated:
        return _FOR_DRAWN_VALUES if "bids" in shared else set()
    return {"values"} if stated & _FOR_DRAWN_VALUES else set()
