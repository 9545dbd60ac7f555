"""The tables of the results page, each with a sentence that says which runs it is from."""

from typing import cast

import pandas as pd

from auction.results.columns import Row
from auction.study.intervals import mean_interval
from auction.study.measures import break_even_price
from auction.study.reading.sweep import BASELINE
from scripts import real_auction
from scripts.markdown import BILLION, MILLION, MarkdownTable, mean_and_range, span
from scripts.results.designs import DESIGNS, Design, sweep_label
from scripts.results.figures import PRICES, USUAL_PRICE, Pair, SavedResults

_PUBLISHED_CLOCK = ("1.05 (1.008-1.10)", "0.76 (0.70-0.86)")  # the paper's value loss and cost
_PUBLISHED_GREEDY = ("1.37", "1.74")


def market_words(saved: SavedResults, study: str) -> str:
    """A study's market, which is called a model unless its constraints are the FCC's."""
    about = saved.about[study]
    return f"`{about['market']}`" + (" (**a model**)" if about["synthetic"] else "")


def _source(saved: SavedResults, study: str) -> str:
    seeds = saved.runs(study).seed
    version = saved.about[study]["version"]
    return f"{market_words(saved, study)}, seeds {seeds.min()}-{seeds.max()}, version {version}"


def _timeout_shares(runs: pd.DataFrame) -> str:
    return mean_and_range(100 * runs.timeout_payments / runs.cost.clip(lower=1), 0)


def designs(saved: SavedResults) -> str:
    header = ["Design", "Seeds", "Cost", "On fresh seeds", "Published cost", "Full cost"]
    header += ["Value loss", "% on timeouts", "Impairing"]
    table = MarkdownTable(header, [_design_row(saved, design) for design in DESIGNS])
    margins = [100 * saved.pair(each.study, each.treatment).cost.margin for each in DESIGNS]
    baseline = saved.pair("checkers", "greedy").baseline
    return (
        f"{table}\n\n"
        f"From {market_words(saved, 'checkers')}, version {saved.about['checkers']['version']}. "
        f"The full cost is at ${USUAL_PRICE} a person. "
        f"The intervals for cost reach {span(min(margins), max(margins), 1)}% from their means. "
        f"At `standard` the FCC's design pays {mean_and_range(baseline.cost / BILLION)} billion "
        f"dollars, {_timeout_shares(baseline)} percent of it on timeouts, and leaves "
        f"{mean_and_range(baseline.impairing)} stations impairing."
    )


def _design_row(saved: SavedResults, design: Design) -> list[object]:
    pair = saved.pair(design.study, design.treatment)
    fresh = saved.fresh_pair(design.study, design.treatment)
    value_loss = str(pair.value_loss)
    if design.published_value_loss:
        value_loss += f"; published {design.published_value_loss}"
    return [
        design.label + pair.other_spectrum,
        span(pair.runs.index.min(), pair.runs.index.max(), 0),
        pair.cost,
        fresh.cost if fresh else "",
        design.published_cost or "",
        pair.full_cost(),
        value_loss,
        _timeout_shares(pair.runs),
        f"{mean_and_range(pair.runs.impairing)} vs. {pair.baseline.impairing.mean():.1f}",
    ]


def exponents(saved: SavedResults) -> str:
    grid = saved.runs("best-volumes").pivot_table(
        "treatment", "interference_exponent", "population_exponent", aggfunc="first"
    )
    rows = []
    for exponent, treatments in grid.iterrows():
        cells = []
        for name in treatments:
            cells.append(1 if name == BASELINE else saved.pair("best-volumes", name).full_cost())
        rows.append([f"{exponent:g}", *cells])
    header = ["Interference exponent", *(f"Population {exponent:g}" for exponent in grid.columns)]
    source = _source(saved, "best-volumes")
    return f"{MarkdownTable(header, rows)}\n\nFull cost at ${USUAL_PRICE} a person, from {source}."


def reserves(saved: SavedResults) -> str:
    rows = []
    alone = [name for name in saved.designs("reserve")[1:] if "," not in name]
    for name in alone:
        pair = saved.pair("reserve", name)
        rows.append([sweep_label(name), *(pair.full_cost(price) for price in PRICES)])
    header = ["Impairment, a person", *(f"${price}" for price in PRICES)]
    return f"{MarkdownTable(header, rows)}\n\nFull cost, from {_source(saved, 'reserve')}."


def choices(saved: SavedResults) -> str:
    """What each search chose at each price of impairment, and how it did on the fresh seeds."""
    header = ["Search", "Impairment", "Chosen design", "Full cost", "Impairing"]
    header += ["After a timeout", "Equal at"]
    rows = []
    searches = {"best-volumes": "Exponents", "reserve": "Reserves", "yardstick": "Yardstick alone"}
    for study, search in searches.items():
        for price in PRICES:
            name = saved.chosen(study, price)
            cells: list[object] = ["The FCC's", "", "", "", ""]
            if name != BASELINE:
                pair = saved.pair(study, name, fresh=True)
                cells = [sweep_label(name), pair.full_cost(price)]
                cells += map(mean_and_range, (pair.runs.impairing, pair.runs.timeout_impairing))
                cells.append(_break_even_price(pair))
            rows.append([search, f"${price}", *cells])
    return str(MarkdownTable(header, rows))


def _break_even_price(pair: Pair) -> str:
    """The price of impairment at which the two mean full costs are equal, if there is one."""
    runs = _records(pair.runs)
    baselines = _records(pair.baseline)
    price = break_even_price(runs, baselines)
    by_seed = []
    for run, baseline in zip(runs, baselines, strict=True):
        if own_price := break_even_price([run], [baseline]):
            by_seed.append(own_price)
    if price is None or not by_seed:
        return "None"
    return f"${price:.0f} ({span(min(by_seed), max(by_seed), 0)})"


def _records(runs: pd.DataFrame) -> list[Row]:
    return cast(list[Row], runs.to_dict("records"))


def second_auction(saved: SavedResults) -> str:
    header = ["Highest channel", "Blocks", "Payments, $bn", "% on timeouts", "Impairing"]
    header += ["Break-even value, $bn", "On fresh seeds"]
    fresh = saved.runs("second-auction", fresh=True)
    rows = []
    for name, runs in saved.runs("second-auction").groupby("treatment", sort=False):
        row = [runs.max_channel.max(), runs.blocks.max(), mean_and_range(runs.cost / BILLION)]
        row += [_timeout_shares(runs), mean_and_range(runs.impairing)]
        rows.append([*row, _break_even(runs), _break_even(fresh[fresh.treatment == name])])
    price = fresh.impairment_price.max()
    source = _source(saved, "second-auction")
    return (
        f"{MarkdownTable(header, rows)}\n\nFrom {source}, with impairment at ${price:g} a person."
    )


def _break_even(runs: pd.DataFrame) -> str:
    values = runs.break_even_value.dropna()
    return mean_and_range(values / BILLION, 0) if len(values) else "None"


def clock_against_vcg(saved: SavedResults) -> str:
    runs = saved.runs("paper").set_index("seed")
    comparisons = [
        ("The clock against VCG", "clock", "vcg", _PUBLISHED_CLOCK),
        (
            "Its greedy checker against ours",
            "clock with the greedy checker",
            "clock",
            _PUBLISHED_GREEDY,
        ),
        ("Equal volumes against the FCC's", "clock without volumes", "clock", ("", "")),
    ]
    rows = []
    for label, design, baseline, (published_loss, published_cost) in comparisons:
        own = runs[runs.treatment == design]
        other = runs[runs.treatment == baseline]
        loss = mean_and_range(own.value_loss / other.value_loss, 2)
        cost = mean_and_range(own.cost / other.cost, 2)
        rows.append([label, loss, published_loss, cost, published_cost])
    table = MarkdownTable(["", "Value loss", "Published", "Cost", "Published"], rows)
    minutes = runs.seconds[runs.treatment == "vcg"].max() // 60 + 1
    on_timeouts = _timeout_shares(runs[runs.treatment == "clock"])
    return (
        f"{table}\n\nMean ratios and their ranges, from {_source(saved, 'paper')}. The clock has "
        f"{on_timeouts}% of its cost on timeouts. Every Vickrey price is proved, in under "
        f"{minutes:.0f} minutes a seed on one core."
    )


def real_costs(saved: SavedResults) -> str:
    table = real_auction.cost_table(saved.runs("real-auction"))
    left_out = saved.about["real-auction"]["left_out"].items()
    floors = " and ".join(f"{count} under `{market}`" for market, count in left_out)
    return (
        f"{table}\n\nFrom {_source(saved, 'real-auction')}, unless a row names another market. "
        f"Of the stations that really stayed in UHF, the number proved not to fit is {floors}."
    )


def withholding(saved: SavedResults) -> str:
    search = saved.runs("withholding")
    best = search.treatment.iloc[0]
    rows = []
    for runs in (search, saved.runs("withholding", fresh=True)):
        own = runs[runs.treatment == best]
        cells = [_in_millions(own.gain), _in_millions(own.added_cost)]
        rows.append([span(own.seed.min(), own.seed.max(), 0), *cells])
    header = ["Seeds", f"Gain from withholding {best}, $m", "Added to the auction's cost, $m"]
    on_timeouts = (search.timeout_payments > 0).sum() or "none"
    return (
        f"{MarkdownTable(header, rows)}\n\nFrom {_source(saved, 'withholding')}: "
        f"{search.treatment.nunique()} subsets were tried, and {on_timeouts} of the comparisons "
        "had a payment on a timeout."
    )


def _in_millions(dollars: "pd.Series[int]") -> str:
    millions = (dollars / MILLION).to_list()
    mean, low, high = mean_interval(millions)
    assert low is not None and high is not None  # the search has two seeds or more
    return f"{mean:.0f} ({span(low, high, 0)}); {span(min(millions), max(millions), 0)}"
