"""FCC-style clock auctions, VCG and general deferred-acceptance auctions.

Bidders, prices, mechanisms and their results belong here. Whether stations fit is `repacker`'s.
"""

import lazy_loader

from repacker import __version__ as __version__
from repacker.support.moved_modules import keep_old_paths

# The public names are in `__init__.pyi`. Each loads on first use, which keeps `--help` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

keep_old_paths(
    {
        "auction.auditing.audit": "auction.auditor.api",
        "auction.auditor.checking": "auction.auditing.checking",
        "auction.auditor.following": "auction.auditing.following",
        "auction.auditor.sums": "auction.auditing.sums",
        "auction.band_plan": "auction.rules.band_plan",
        "auction.base_clock": "auction.rules.base_clock",
        "auction.bidders": "auction.rules.bidders",
        "auction.engine.draws": "auction.rules.draws",
        "auction.equilibria": "auction.general.equilibria",
        "auction.explaining": "auction.story.explaining",
        "auction.market.options": "auction.market.inputs.options",
        "auction.market.record_files": "auction.market.inputs.fcc_folder",
        "auction.market.record_gaps": "auction.market.inputs.fcc_gaps",
        "auction.market.records": "auction.market.inputs.fcc_results",
        "auction.market.value_files": "auction.market.inputs.value_files",
        "auction.market.values": "auction.rules.value_models",
        "auction.market.volumes": "auction.rules.volumes",
        "auction.oracles": "auction.general.oracles",
        "auction.price_rules": "auction.general.price_rules",
        "auction.scoring": (
            "auction.rules.scoring",
            "auction.rules.paper_scoring",
            "auction.rules.scoring_checks",
        ),
    }
)
