"""The findings, a sentence each. The words are chosen from the figures, whatever the data."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from auction.rules.revenue import REAL_REVENUES
from auction.study.intervals import mean_interval
from auction.study.reading.sweep import BASELINE
from scripts.markdown import BILLION, MILLION, span
from scripts.real_auction import REAL_COSTS
from scripts.results import designs
from scripts.results.designs import Design, sweep_label
from scripts.results.figures import PRICES, Ratio, SavedResults
from scripts.results.tables import market_words

_REAL_REVENUE = REAL_REVENUES[7]  # for seven blocks, in the real auction's last stage


def headlines(saved: SavedResults) -> str:
    """The findings for the README."""
    sentences = (_checker(saved), _reserve(saved), _second_auction(saved))
    return _listed(market_words(saved, "checkers"), sentences)


def all_findings(saved: SavedResults) -> str:
    national = [_checker(saved), _reserve(saved), _second_auction(saved), _exponents(saved)]
    national += [
        f"Leaving out the VHF options {_effect(saved, designs.UHF_ONLY)}.",
        f"Reaching the target in four stages instead of one {_effect(saved, designs.FOUR_STAGES)}.",
        f"Raising the clock until every station bids {_effect(saved, designs.RAISED_CLOCK)}.",
        f"Weighting stations by interference alone {_effect(saved, designs.BY_INTERFERENCE)}.",
        f"Weighting them equally {_effect(saved, designs.UNIFORM)}.",
        f"Early stopping {_effect(saved, designs.EARLY_STOPPING)}.",
        f"Retrying timeouts {_effect(saved, designs.RETRY)}.",
        f"Taking bids as their checks finish {_effect(saved, designs.FIRST_TO_FINISH)}.",
    ]
    by_market = defaultdict(list, {market_words(saved, "checkers"): national})
    by_market[market_words(saved, "real-auction")].append(_real_auction(saved))
    by_market[market_words(saved, "paper")].append(_clock_against_vcg(saved))
    by_market[market_words(saved, "withholding")].append(_withholding(saved))
    return "\n\n".join(_listed(market, sentences) for market, sentences in by_market.items())


def _listed(market: str, sentences: Iterable[str]) -> str:
    bullets = "\n".join(f"- {sentence}" for sentence in sentences)
    return f"On {market}:\n\n{bullets}"


def _change(ratio: Ratio) -> str:
    percent = f"{abs(ratio.mean - 1):.0%}"
    return f"adds {percent} to" if ratio.mean > 1 else f"takes {percent} off"


def _effect(saved: SavedResults, design: Design) -> str:
    """What a design does to the cost, and whether the fresh seeds agree."""
    pair = saved.pair(design.study, design.treatment)
    ratio = pair.cost
    fresh = saved.fresh_pair(design.study, design.treatment)
    if not ratio.differs:
        return f"makes no measurable difference to the cost{pair.other_spectrum}"
    if fresh is None:
        return f"{_change(ratio)} the cost, untested on fresh seeds{pair.other_spectrum}"
    is_confirmed = fresh.cost.differs and (fresh.cost.mean > 1) == (ratio.mean > 1)
    doubt = "" if is_confirmed else ", which the fresh seeds do not confirm"
    return f"{_change(ratio)} the cost{doubt}{pair.other_spectrum}"


def _checker(saved: SavedResults) -> str:
    ratio = saved.pair(designs.GREEDY.study, designs.GREEDY.treatment).cost
    return (
        f"With a checker that only looks for a free channel, the auction costs {ratio.mean:.1f} "
        "times as much as with ours."
    )


def _confirmed_gains(saved: SavedResults, study: str) -> dict[int, Ratio]:
    """At each price where the fresh seeds confirm a search's choice, its ratio on them."""
    gains = {}
    for price in PRICES:
        name = saved.chosen(study, price)
        if name != BASELINE:
            ratio = saved.pair(study, name, fresh=True).full_cost(price)
            if ratio.high < 1:
                gains[price] = ratio
    return gains


def _savings(gains: dict[int, Ratio]) -> str:
    savings = _alternatives([f"{1 - ratio.mean:.0%}" for ratio in gains.values()])
    prices = _alternatives([f"${price}" for price in gains])
    words = f"by {savings} if impairment costs {prices} a person"
    if others := [f"${price}" for price in PRICES if price not in gains]:
        words += f", with no confirmed gain at {_alternatives(others)}"
    return words


def _alternatives(words: Sequence[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} or {last}" if first else last


def _reserve(saved: SavedResults) -> str:
    if gains := _confirmed_gains(saved, "reserve"):
        return f"A reserve price cuts the full cost {_savings(gains)}."
    return "No reserve price has a confirmed gain in full cost."


def _exponents(saved: SavedResults) -> str:
    if gains := _confirmed_gains(saved, "best-volumes"):
        return f"Exponents other than the FCC's square roots cut the full cost {_savings(gains)}."
    chosen = dict.fromkeys(saved.chosen("best-volumes", price) for price in PRICES)
    tried = "; ".join(sweep_label(name).lower() for name in chosen if name != BASELINE)
    detail = f" (the best were {tried})" if tried else ""
    return f"No exponents beat the FCC's square roots in full cost on fresh seeds{detail}."


def _second_auction(saved: SavedResults) -> str:
    values = saved.runs("second-auction").groupby("max_channel").break_even_value.mean().dropna()
    return (
        f"A second auction breaks even, at best, when spectrum is worth "
        f"{values.min() / _REAL_REVENUE:.1f} times its 2017 price (clearing above channel "
        f"{values.idxmin()})."
    )


def _real_auction(saved: SavedResults) -> str:
    runs = saved.runs("real-auction")
    costs = runs.cost_stage_4[runs.treatment == "standard effort"] / BILLION
    return (
        f"With the real bidders, the last stage costs ${span(costs.min(), costs.max(), 1)} "
        f"billion, against the real ${REAL_COSTS[-1] / BILLION:.1f} billion."
    )


def _clock_against_vcg(saved: SavedResults) -> str:
    runs, vcg = saved.pair("paper", "clock")
    loss = (runs.value_loss / vcg.value_loss).mean() - 1
    cheaper = (runs.cost < vcg.cost).sum()
    return (
        f"The clock loses {loss:.0%} more value than the efficient auction, and is cheaper on "
        f"{cheaper} of {len(runs)} seeds."
    )


def _withholding(saved: SavedResults) -> str:
    search = saved.runs("withholding")
    gaining: set[int] = set()
    for _, runs in search[search.comparable].groupby("treatment"):
        if (mean_interval(runs.gain.to_list()).low or 0) > 0:
            gaining.update(runs.owner)
    fresh = saved.runs("withholding", fresh=True)
    best = fresh[fresh.treatment == search.treatment.iloc[0]]
    return (
        f"Withholding pays for {len(gaining)} of the {search.owner.nunique()} owners of several "
        f"stations, and the best choice gains ${best.gain.mean() / MILLION:,.0f} million on fresh "
        "seeds."
    )
