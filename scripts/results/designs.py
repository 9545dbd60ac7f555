"""The designs that the results page compares, with its names for them and the published figures."""

from typing import NamedTuple


class Design(NamedTuple):
    """One treatment of a study in `scripts/studies`, which is compared with that study's first.

    Attributes:
        published_cost: Its cost as a ratio to its baseline's, in the simulation study of Newman,
            Leyton-Brown, Milgrom and Segal.
        published_value_loss: The same for the value loss.
    """

    study: str
    treatment: str
    label: str
    published_cost: float | None = None
    published_value_loss: float | None = None


GREEDY = Design("checkers", "greedy", "Greedy checker", 3.55, 2.85)
QUICK = Design("checkers", "quick", "Quick effort")
RETRY = Design("retry", "retry", "Retry after a timeout")
FIRST_TO_FINISH = Design("first-to-finish", "first-to-finish", "First to finish")
UHF_ONLY = Design("vhf", "uhf-only", "No VHF options", 1.12)
BY_INTERFERENCE = Design("scoring", "interference", "Volumes by interference", 1.21)
BY_POPULATION = Design("scoring", "population", "Volumes by population")
UNIFORM = Design("scoring", "uniform", "Equal volumes")
FOUR_STAGES = Design("stages", "four-stages", "Four stages", 1.14)
EARLY_STOPPING = Design("early-stopping", "early-stopping", "Early stopping")
RAISED_CLOCK = Design("raised-clock", "raised", "Raised clock")

DESIGNS = (
    *(GREEDY, QUICK, RETRY, FIRST_TO_FINISH),
    *(UHF_ONLY, BY_INTERFERENCE, BY_POPULATION, UNIFORM),
    *(FOUR_STAGES, EARLY_STOPPING, RAISED_CLOCK),
)

_SETTING_WORDS = {
    "reserve_price=": "reserve $",
    "yardstick=": "yardstick ",
    "interference_exponent=": "interference ",
    "population_exponent=": "population ",
}


def sweep_label(treatment: str) -> str:
    """A sweep's treatment in words, such as `Reserve $10, yardstick 4`."""
    label = treatment
    for setting, words in _SETTING_WORDS.items():
        label = label.replace(setting, words)
    return label.capitalize()
