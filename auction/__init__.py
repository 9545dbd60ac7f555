"""FCC-style clock auctions, VCG and general deferred-acceptance auctions."""

from typing import TYPE_CHECKING

from repacker import __version__ as __version__
from repacker.lazy import lazy_exports

if TYPE_CHECKING:
    from auction.api import run, vcg
    from auction.bidders import Bid, Bidder, Licence, Truthful, Withholding
    from auction.comparison import compare
    from auction.general import Award, clock_auction, direct_auction, greedy_acceptance
    from auction.oracles import Oracle, graphic_matroid, knapsack, partition_matroid
    from auction.outcome import Outcome, load_run
    from auction.report.page import plots, write_report
    from auction.scoring import CliqueByClique, Scoring, VirtualCost, Weighted, Yardstick
    from auction.study.batch import batch
    from auction.study.folder import Study, load_study
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "api": "run vcg",
            "bidders": "Bid Bidder Licence Truthful Withholding",
            "comparison": "compare",
            "general": "Award clock_auction direct_auction greedy_acceptance",
            "oracles": "Oracle graphic_matroid knapsack partition_matroid",
            "outcome": "Outcome load_run",
            "report.page": "plots write_report",
            "scoring": "CliqueByClique Scoring VirtualCost Weighted Yardstick",
            "study.batch": "batch",
            "study.folder": "Study load_study",
        },
    )

__all__ = [
    "Award",
    "Bid",
    "Bidder",
    "CliqueByClique",
    "Licence",
    "Oracle",
    "Outcome",
    "Scoring",
    "Study",
    "Truthful",
    "VirtualCost",
    "Weighted",
    "Withholding",
    "Yardstick",
    "batch",
    "clock_auction",
    "compare",
    "direct_auction",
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
