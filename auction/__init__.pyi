from .api import run, vcg
from .auditing.entry import Audit, audit
from .fcc.comparison import compare
from .general.equilibria import Equilibrium, competitive_equilibrium, paid_as_bid_equilibrium
from .general.mechanisms import Award, clock_auction, direct_auction, greedy_acceptance
from .general.oracles import Oracle, graphic_matroid, knapsack, partition_matroid
from .general.price_rules import (
    Trades,
    consistent_clock,
    cost_sharing,
    double_auction,
    price_rule_auction,
)
from .plugins.public_market import PublicMarket
from .report.page import plots, write_report
from .results.outcome import Outcome
from .results.run_folder import load_run
from .rules.auction_view import AuctionView
from .rules.bidders import Bid, Bidder, Licence, Truthful, Withholding
from .rules.paper_scoring import CliqueByClique, VirtualCost, Yardstick, monopsony_price
from .rules.revenue import StageView
from .rules.scoring import Scoring, Weighted
from .story.narrator import Story
from .study.batch import batch
from .study.folder import load_study
from .study.result import Study
from .study.station_story import StudyStory, explain
from .study.withholding import withhold

__version__: str
__all__ = [
    "AuctionView",
    "Audit",
    "Award",
    "Bid",
    "Bidder",
    "CliqueByClique",
    "Equilibrium",
    "Licence",
    "Oracle",
    "Outcome",
    "PublicMarket",
    "Scoring",
    "StageView",
    "Story",
    "Study",
    "StudyStory",
    "Trades",
    "Truthful",
    "VirtualCost",
    "Weighted",
    "Withholding",
    "Yardstick",
    "audit",
    "batch",
    "clock_auction",
    "compare",
    "competitive_equilibrium",
    "consistent_clock",
    "cost_sharing",
    "direct_auction",
    "double_auction",
    "explain",
    "graphic_matroid",
    "greedy_acceptance",
    "knapsack",
    "load_run",
    "load_study",
    "monopsony_price",
    "paid_as_bid_equilibrium",
    "partition_matroid",
    "plots",
    "price_rule_auction",
    "run",
    "vcg",
    "withhold",
    "write_report",
]
