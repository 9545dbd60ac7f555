"""What qualifies a result, worded once for the terminal and for every page."""

from auction.market.starting_plan import ONLY_THE_CHANNELS
from auction.results.timeouts import DRAFT_CAVEAT
from auction.rules.revenue import ONLY_A_CURVE

SYNTHETIC_MARKET = "a SYNTHETIC market (not FCC data)"
SYNTHETIC = "The constraints are generated or modeled, so this is not a result on the FCC's data."
STALE_PLAN = f"Note that {ONLY_THE_CHANNELS}."
TIMEOUT = (
    "A payment rests on a timeout if a check that ran out kept a lower offer from the station, "
    "so it may be overpaid."
)
DRAFT = f"Note that {DRAFT_CAVEAT}."
IMPAIRING = "left without a channel and unpaid"
ASSUMED_PRICE = "Nobody knows the true price of impairment, so try several."
CURVE = f"Note that {ONLY_A_CURVE}."
BREAK_EVEN = (
    "A break-even value is what seven blocks must sell for to cover a stage's full and fixed "
    "costs, on a curve through the four real stages' revenues."
)
MAY_HAVE_FITTED = "declined a reserve after a timeout, and may have fit"
CANCELED = "A canceled auction clears nothing, so its cost of $0 is not a saving."
CHECKERS_WORD = (
    "Where that checker said that a station does not fit, only an audit of the run can prove it."
)
UNPROVED_VCG = "VCG's payments are from the best plans found, and are not proved."


def other_result(subject: str, difference: str, figures: str = "costs") -> str:
    """Say that two costs cannot be compared. `difference` is the `caveat` of a `Likeness`."""
    return f"{subject} {difference}, so the {figures} are not for the same result"
