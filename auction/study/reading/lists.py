"""The lists in a study file: its seeds, and any prices of impairment."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from auction.rules.revenue import CURVE
from auction.settings.derived import USERS_CODE, revenue_source
from auction.settings.setting_checks import checked_setting
from auction.study.design import MAX_RUNS, Treatment
from auction.study.reading.study_source import StudySource
from repacker import InputError
from repacker.support import arguments
from repacker.support.limits import MAX_WHOLE

_PRICE = "impairment_cost"
_MOST_PRICES = 12  # each has a panel in the study's plot


def listed(given: object) -> list[Any]:
    """The items of a list, or of what Python has in its place. Anything else has none."""
    items = arguments.plain(given)
    if isinstance(items, range):
        return list(items[: MAX_RUNS + 1])  # which is enough to be refused
    return list(items) if isinstance(items, list | tuple) else []


def checked_seeds(source: StudySource, given: object, key: str) -> list[int]:
    """A list of seeds, which must be different whole numbers, or the first and last of a range."""
    if isinstance(given, Mapping):
        given = _seed_range(source, given, key)
    seeds = listed(given)
    if not seeds:
        raise source.error(f"needs a list of seeds, such as {key} = [1, 2, 3]", key)
    try:
        seeds = [arguments.whole(seed, key, low=0) for seed in seeds]
    except InputError:
        cause = f"{key} must be whole numbers, 0 or more and at most {MAX_WHOLE:,}"
        raise source.error(cause, key) from None
    if len(set(seeds)) < len(seeds):
        raise source.error("a seed is listed twice", key)
    return seeds


def _seed_range(source: StudySource, table: Mapping[str, object], key: str) -> range:
    """The seeds of a table such as `{ first = 1, last = 100 }`."""
    cause = f"a range of seeds goes from low to high, as in {key} = {{ first = 1, last = 100 }}"
    if table.keys() != {"first", "last"}:
        raise source.error(cause, key)
    try:
        first = arguments.whole(table["first"], key, low=0)
        last = arguments.whole(table["last"], key, low=first)
    except InputError:
        raise source.error(cause, key) from None
    return range(first, last + 1)


def listed_prices(source: StudySource, given: object) -> list[float]:
    """The prices of impairment, if the top of the file has a list of them in place of one."""
    try:
        prices = [cast(float, checked_setting(_PRICE, price)) for price in listed(given)]
    except InputError as error:
        raise source.error(str(error), _PRICE) from None
    if len(prices) > _MOST_PRICES:
        raise source.error(f"{_PRICE} is over the limit of {_MOST_PRICES} prices", _PRICE)
    if len(set(prices)) < len(prices):
        raise source.error(f"{_PRICE} lists a price twice", _PRICE)
    return prices


def refuse_prices_that_count(
    source: StudySource, first: float, treatments: Sequence[Treatment]
) -> None:
    """Each run is done once, at the first price, so none may have a price that would change it."""
    for treatment in treatments:
        if treatment.settings["impairment_cost"] != first:
            cause = f"{_PRICE} is a list, and so cannot also be in [vary] or a treatment"
            raise source.error(cause, _PRICE)
        if revenue_source(treatment.settings) in (CURVE, USERS_CODE):
            cause = f"{_PRICE} changes the revenue, and so the auction; put its list in [vary]"
            raise source.error(cause, _PRICE)
