"""What the report's map says of each area, in the outcome and in each stage that did not close."""

from collections import defaultdict
from typing import Any

from auction.report.run_ledger import ledger_lines
from auction.report.text import area_name, how_many
from auction.results.columns import AreaLedger
from auction.results.outcome import Outcome
from repacker.support.display import money


def area_stories(run: Outcome, vcg: Outcome | None) -> list[dict[str, Any]]:
    """What the map says of each area when it is selected."""
    under_vcg = {} if vcg is None else {row["area"]: row for row in vcg.rows["areas"]}
    earlier_stages = _unpaid_stage_lines(run)
    stories = []
    for row in run.rows["areas"]:
        lines = [
            f"It has {how_many(row['stations'], 'station')}, of which {row['bidders']:,} bid.",
            _paid_words("The auction", row["payments"], row["winners"]),
        ]
        if row["timeout_payments"]:
            lines.append(f"Of that, {money(row['timeout_payments'], 'prose')} rests on timeouts.")
        lines.append(f"Stations that stay on the air: {row['on_air']:,}.{_impairment_words(row)}")
        lines += earlier_stages[row["area"]]
        real_winners = row.get("real_winners")
        if real_winners is not None:
            lines.append(_paid_words("The real auction", row["real_payments"] or 0, real_winners))
        here = row.get("real_winners_in_market")
        if here is not None and here != real_winners:
            paid = money(row["real_payments_in_market"] or 0, "prose")
            lines.append(f"This market has {how_many(here, 'real winner')} here, paid {paid}.")
        if other := under_vcg.get(row["area"]):
            lines.append(_paid_words("VCG", other["payments"], other["winners"]))
        stories.append({"name": area_name(row), "story": lines})
    return stories


def _unpaid_stage_lines(run: Outcome) -> defaultdict[str | None, list[str]]:
    """For each area, a line on each stage that did not close, if it had anything there to tell."""
    lines = defaultdict(list)
    for stage, _, areas in ledger_lines(run):
        for row in areas:
            paid = f"{money(row['payments'], 'prose')} to {how_many(row['winners'], 'winner')}"
            words = f"Stage {stage['stage']} would have paid {paid} here."
            lines[row["area"]].append(words + _impairment_words(row))
    return lines


def _impairment_words(row: AreaLedger) -> str:
    """A further sentence on an area's impairing stations, if it has any."""
    if not row["impairing"]:
        return ""
    words = f" Impairing: {row['impairing']:,}"
    if row["impaired_population"] is not None:
        words += f", serving {row['impaired_population']:,} people"
    if row["impairment_cost"]:
        words += f", at a cost of {money(row['impairment_cost'], 'prose')}"
    return f"{words}."


def _paid_words(payer: str, payments: int, winners: int) -> str:
    return f"{payer} paid {money(payments, 'prose')} to {how_many(winners, 'winner')} here."
