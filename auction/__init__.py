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
        "auction.areas": "auction.results.areas",
        "auction.auditing.airwaves": "auction.auditing.replay.on_air",
        "auction.auditing.audit": "auction.auditing.entry",
        "auction.auditing.checking": "auction.auditing.procedure",
        "auction.auditing.clocks": "auction.auditing.replay.one_stage",
        "auction.auditing.draws": "auction.auditing.replay.value_draws",
        "auction.auditing.following": "auction.auditing.without_replay",
        "auction.auditing.impairing": "auction.auditing.replay.fewest_impairing",
        "auction.auditing.licences": "auction.auditing.replay.bands_and_values",
        "auction.auditing.market": "auction.auditing.replay.who_bids",
        "auction.auditing.offers": "auction.auditing.replay.scores",
        "auction.auditing.older": "auction.auditing.older_formats",
        "auction.auditing.outcomes": "auction.auditing.replay.station_outcomes",
        "auction.auditing.revealed": "auction.auditing.replay.real_values",
        "auction.auditing.run": "auction.auditing.claimed_run",
        "auction.auditing.stages": "auction.auditing.replay.whole_auction",
        "auction.auditing.state": "auction.auditing.replay.statuses",
        "auction.auditing.timeouts": "auction.auditing.replay.timeout_winners",
        "auction.auditing.vickrey": "auction.auditing.replay.vickrey",
        "auction.auditor": "auction.auditing",
        "auction.auditor.api": "auction.auditing.entry",
        "auction.auditor.checking": "auction.auditing.procedure",
        "auction.auditor.following": "auction.auditing.without_replay",
        "auction.auditor.inputs": "auction.auditing.run_inputs",
        "auction.auditor.opening": "auction.auditing.size_limits",
        "auction.auditor.sums": "auction.auditing.sums",
        "auction.band_plan": ("auction.rules.band_plan", "auction.rules.revenue"),
        "auction.base_clock": "auction.rules.base_clock",
        "auction.bidders": "auction.rules.bidders",
        "auction.clearance": "auction.results.clearance",
        "auction.columns": "auction.results.columns",
        "auction.engine.draws": "auction.rules.draws",
        "auction.equilibria": "auction.general.equilibria",
        "auction.explaining": "auction.study.station_story",
        "auction.fcc.results": "auction.fcc.outcomes",
        "auction.fcc.results.clock_rows": "auction.fcc.outcomes.clock_outcome",
        "auction.fcc.results.evidence": "auction.fcc.outcomes.recorded_evidence",
        "auction.fcc.results.notices": "auction.fcc.outcomes.result_warnings",
        "auction.fcc.results.result_rows": "auction.fcc.outcomes.station_rows",
        "auction.market.options": "auction.market.inputs.options",
        "auction.market.record_files": "auction.market.inputs.fcc_folder",
        "auction.market.record_gaps": "auction.market.inputs.fcc_gaps",
        "auction.market.records": "auction.market.inputs.fcc_results",
        "auction.market.scoring_rules": "auction.market.market_scoring",
        "auction.market.value_files": "auction.market.inputs.value_files",
        "auction.market.values": "auction.rules.value_models",
        "auction.migrations": "auction.results.upgrade",
        "auction.oracles": "auction.general.oracles",
        "auction.outcome": (
            "auction.results.outcome",
            "auction.results.run_folder",
            "auction.results.folder_files",
            "auction.results.columns",
        ),
        "auction.price_rules": "auction.general.price_rules",
        "auction.report.answers": (
            "auction.report.key_figures",
            "auction.report.studies.study_key_figures",
        ),
        "auction.report.study_text": "auction.report.studies.study_text",
        "auction.report.withholding_text": "auction.report.studies.withholding_text",
        "auction.report_files": "auction.results.folder_files",
        "auction.run_tables": "auction.results.run_folder",
        "auction.scoring": (
            "auction.rules.scoring",
            "auction.rules.paper_scoring",
            "auction.rules.scoring_checks",
        ),
        "auction.setting_checks": "auction.settings.setting_checks",
        "auction.study.reading.source": "auction.study.reading.study_source",
        "auction.timeouts": "auction.results.timeouts",
        "auction.versions": "auction.results.summary",
    }
)
