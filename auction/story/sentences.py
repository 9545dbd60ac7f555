"""The sentences of a station's story that need only its own rows.

A `row` is the station's in `stations.csv`, and a `step` is one of its rows in `paths.csv`.
"""

from collections.abc import Sequence

from auction.results.columns import PathRow, StationRow
from auction.results.timeouts import Timeout
from auction.rules.reserves import ACCEPTED_RESERVE, DECLINED_RESERVE
from auction.settings.declared import Settings
from auction.story.timeline import FROZEN
from repacker.explanation import spans
from repacker.support.display import money
from repacker.support.errors import printable

_OPTIONS = {"off_air": "off the air", "low_vhf": "low VHF", "high_vhf": "high VHF", "uhf": "UHF"}
_OUTCOMES = {
    "winner": "won",
    "repacked": "stayed on the air",
    "impairing": "was left out",
    "unchanged": "is unchanged",
}


def station_name(station: int, call_sign: str | None) -> str:
    """What a station is called: `WABC (1328)`, or without a call sign `station 1328`."""
    return printable(f"{call_sign} ({station})" if call_sign else f"station {station}")


def value_words(settings: Settings) -> str:
    """What a run's values are called. Unless they were read from a table, a model drew them."""
    if not settings["values"]:
        return "drawn value"
    return "drawn or given value" if settings["value_model"] else "value"


def outcome(row: StationRow, name: str, mechanism: str) -> str:
    """What a story opens with: how the auction ended for the station."""
    return f"{name} {_OUTCOMES[row['outcome']]}. {ending(row, mechanism)}"


def introduction(row: StationRow, settings: Settings) -> str:
    """Where the station was before the auction, and its value if it has one."""
    words = f"Before the auction it was on channel {row['home_channel']}"
    if row["value"] is not None:
        words += f", and its {value_words(settings)} was {money(row['value'])}"
    return f"{words}."


def why_it_did_not_bid(row: StationRow) -> str:
    if row["reason"] == "not eligible":
        return "It was not eligible to bid."
    if row["reason"] == "did not consider it":
        return "It was not among those that considered bidding."
    return "It stayed out of the auction."


def impairing_in(stages: Sequence[int]) -> str:
    """The stages in which a station was impairing."""
    noun = "stage" if len(stages) == 1 else "stages"
    return f"In {noun} {spans(stages)} it was impairing: no channel was found for it."


def step_taken(row: StationRow, step: PathRow, when: str, reserve: int | None) -> str:
    """What happened in one step. `when` opens the sentence, as in "In round 3".

    `reserve` is the one that the station declined, if it did.
    """
    price = money(step["price"])
    option = _OPTIONS[step["option"]]
    home = _OPTIONS[row["home_band"]]
    reason = step["reason"]
    if reason == "opening offer":
        verb = "go" if step["option"] == "off_air" else "move to"
        return f"Its opening offer was {price}, to {verb} {option}."

    events = {
        "moved": f"it moved to {option}, for {price}",
        "declined the offer": f"it exited, at a base price of {step['base_price']:,.2f}",
        "not needed": "the auction no longer needed it, and it exited",
        "new stage": "it fit again, and waited for the clock to reach it",
        "caught up": "the clock reached it again",
        "fits again": "it could bid again",
        "asked again": "it was asked again, and it fit",
        "the clock ran out": f"the clock ran out, with its price at {price}",
        ACCEPTED_RESERVE: f"it accepted its reserve of {price}",
        DECLINED_RESERVE: f"it declined its reserve of {money(reserve or 0)}, and had no channel",
    }
    if reason in events:
        return f"{when}, {events[reason]}."

    if reason == "timeout":
        event = f"the checker ran out of work on whether it fit in {home}"
    else:
        event = f"it did not fit in {home}"
    verb = "froze" if step["status"] == FROZEN else "stood"
    return f"{when}, {event}, and its price {verb} at {price}."


def earlier_timeout(row: StationRow, timeout: Timeout, when: str) -> str:
    """Why a winner's payment rests on a timeout, although something else froze it in the end."""
    missed = "a lower offer" if timeout.band == row["home_band"] else "a move that pays less"
    return (
        f"Its payment still rests on a timeout. {when}, the checker "
        f"gave up on whether it fit in {_OPTIONS[timeout.band]}, which kept {missed} from it, "
        "so it may be overpaid."
    )


def ending(row: StationRow, mechanism: str) -> str:
    """Where the station ended, and what it was paid."""
    if row["outcome"] == "unchanged":
        return "The auction was canceled, so it kept its channel and was paid nothing."
    if row["outcome"] == "impairing":
        return "No channel was found for it, so it impairs the cleared band. It was paid nothing."
    if row["outcome"] == "repacked":
        verb = "stayed on" if row["channel"] == row["home_channel"] else "was moved to"
        return f"It {verb} channel {row['channel']}, and was paid nothing."

    went = f"moved to channel {row['channel']}" if row["channel"] else "went off the air"
    if row["reason"] == "unproved":
        bounds = f"{money(row['payment_low'] or 0)} to {money(row['payment_high'] or 0)}"
        return f"It {went}. Its Vickrey price is from {bounds}."
    if mechanism == "vcg":
        return f"It {went}, and was paid {money(row['payment'])}, its Vickrey price."
    return f"It {went}, and was paid {money(row['payment'])}."
