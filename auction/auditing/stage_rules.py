"""The stages of a run follow its settings, the band plan and the final stage rule."""

from auction.auditing.findings import Findings
from auction.band_plan import BAND_PLAN, FIXED_COSTS, stages_between
from auction.outcome import Outcome


def check_stages(run: Outcome, findings: Findings) -> None:
    settings, rows = run.summary["settings"], run.rows["stages"]
    last = BAND_PLAN.get(settings["final_clear_mhz"], settings["final_max_channel"])
    fixed = FIXED_COSTS if settings["fixed_costs"] is None else settings["fixed_costs"]
    planned = stages_between(settings["max_channel"], last, settings["revenues"] or (), fixed)
    if len(rows) > len(planned) or (len(rows) < len(planned) and rows[-1]["result"] != "closed"):
        findings.fault(
            "stages.csv", f"has {len(rows)} stages, where the settings give {len(planned)}"
        )
    for at, (row, stage) in enumerate(zip(rows, planned, strict=False)):
        if stage.revenue is not None:
            due = (
                ["closed"]
                if stage.covers(row["cost"])
                else ["failed", *["abandoned"] * settings["early_stopping"]]
            )
        elif at + 1 < len(planned):
            due = ["continued"]
        else:
            due = [
                "closed"
                if settings["budget"] is None or row["cost"] <= settings["budget"]
                else "failed"
            ]
        if (row["stage"], row["max_channel"], row["revenue"]) != (
            at + 1,
            stage.max_channel,
            stage.revenue,
        ):
            findings.fault("stages.csv", "the stage is not the one that the settings give", row=at)
        elif (row["fixed_costs"], row["to_cover"], row["shortfall"]) != stage.account(row["cost"]):
            cause = "what the revenue had to cover does not follow from the cost"
            findings.fault("stages.csv", cause, row=at)
        elif row["result"] not in due or (row["result"] == "closed" and row is not rows[-1]):
            findings.fault(
                "stages.csv", f"the stage cannot have {row['result']} at its cost", row=at
            )
