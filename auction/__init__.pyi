from .api import run, vcg
from .auditing.audit import Audit, audit
from .bidders import Bid, Bidder, Licence, Truthful, Withholding
from .explaining import explain
from .fcc.comparison import compare
from .general import Award, clock_auction, direct_auction, greedy_acceptance
from .oracles import Oracle, graphic_matroid, knapsack, partition_matroid
from .outcome import Outcome, load_run
from .report.page import plots, write_report
from .scoring import CliqueByClique, Scoring, VirtualCost, Weighted, Yardstick
from .story import Story
from .study.batch import batch
from .study.folder import Study, load_study

__version__: str
__all__ = [
    "Audit",
    "Award",
    "Bid",
    "Bidder",
    "CliqueByClique",
    "Licence",
    "Oracle",
    "Outcome",
    "Scoring",
    "Story",
    "Study",
    "Truthful",
    "VirtualCost",
    "Weighted",
    "Withholding",
    "Yardstick",
    "audit",
    "batch",
    "clock_auction",
    "compare",
    "direct_auction",
    "explain",
    "graphic_matroid",
    "greedy_acceptance",
    "knapsack",
    "load_run",
    "load_study",
    "partition_matroid",
    "plots",
    "run",
    "vcg",
    "write_report",
]
