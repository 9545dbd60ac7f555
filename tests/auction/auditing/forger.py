"""Forgeries of an honest run, each of which the audit must catch."""

import copy

from auction.results.areas import area_rows
from auction.results.ledger import StageLedger, ledger_totals


class Forger:
    """Changes a run, and keeps its sums in order. `station` is the last winner to freeze."""

    def __init__(self, run):
        self.run = run = copy.deepcopy(run)
        self.rows = {row["facility_id"]: row for row in run.rows["stations"]}
        self.row = max(
            (r for r in self.rows.values() if r["payment"]), key=lambda r: r["round"] or 0
        )
        self.station = self.row["facility_id"]
        self.step = ([{}] + [s for s in run.rows["paths"] if s["facility_id"] == self.station])[-1]
        self.proof = next((p for p in run.evidence["proofs"] if p["station"] == self.station), None)

    def add_up_areas_and_ledger(self):
        rows, summary = self.run.rows, self.run.summary
        rows["areas"] = area_rows(rows["stations"], None, 0)
        impairing = [s for s, row in self.rows.items() if row["outcome"] == "impairing"]
        ledger = StageLedger(rows, summary["settings"], rows["stages"][0], impairing, {})
        rows["stages"], rows["stage_areas"] = [ledger.row()], ledger.area_rows()
        summary.update(ledger_totals(rows["stages"][0]))

    def raise_payment(self, more=1):
        self.row["payment"] += more
        self.run.summary["cost"] += more
        self.run.rows["stages"][-1]["cost"] += more

    def raise_whole_path(self, more=1):
        self.raise_payment(more)
        self.step["price"] += more
        for row in self.run.rows["rounds"][self.step["round"] :]:
            row["cost"] += more

    def pay_an_earlier_rounds_offer(self):
        earlier = self.run.rows["rounds"][self.step["round"] - 2]["base_price"]
        self.raise_whole_path(int(self.row["volume"] * earlier) - self.row["payment"])

    def relabel_timeout(self):
        self.row["reason"] = self.step["reason"] = "infeasible"
        self.row["timeout_payment"] = 0
        summary = self.run.summary
        summary["timeout_winners"] -= 1
        summary["timeout_payments"] -= self.row["payment"]
        self.run.rows["stages"][-1]["timeout_payments"] -= self.row["payment"]
        for check in (c for c in self.run.rows["checks"] if c["facility_id"] == self.station):
            check["verdict"] = "infeasible"
            summary["checks"]["timeout"] -= 1
            summary["checks"]["infeasible"] += 1

    def relabel_with_made_up_evidence(self):
        self.relabel_timeout()
        for check, entry in zip(self.run.rows["checks"], self.run.evidence["checks"], strict=True):
            if check["facility_id"] == self.station:
                entry["proof"] = 0
        moment = {"station": self.station, "stage": 1, "after": 0}
        self.run.evidence["proofs"].append(moment | {"method": "sat", "stations": [self.station]})

    def add_to_core(self):
        self.proof["stations"].append(
            next(s for s, r in self.rows.items() if r["payment"] and s != self.station)
        )

    def shrink_core(self):
        self.proof["stations"] = [self.station]

    def call_it_sat_and_shrink(self):
        self.proof |= {"method": "sat", "stations": self.proof["stations"][:2]}

    def zero_the_weights(self):
        self.proof |= {"method": "path lp", "weights": [0] * len(self.proof["stations"])}

    def drop_evidence(self):
        number = self.run.evidence["proofs"].index(self.proof)
        next(e for e in self.run.evidence["checks"] if e.get("proof") == number).pop("proof")

    def call_a_timeout_where_a_channel_was_free(self):
        self.row["reason"] = self.step["reason"] = "timeout"
        check = {"stage": 1, "round": 0, "facility_id": self.station, "band": "uhf", "work": 0}
        self.run.rows["checks"].insert(0, check | {"verdict": "timeout", "method": "limit"})
        self.run.evidence["checks"].insert(0, {"after": 0})

    def change_channel(self):
        blocked = self.run.evidence["blockers"][str(self.station)]
        self.station = next(iter(blocked.values()))[0]
        self.rows[self.station]["channel"] = 19

    def put_winner_on_air(self):
        self.row["channel"] = int(next(iter(self.run.evidence["blockers"][str(self.station)])))

    def change_volume(self):
        self.row["volume"] += 1

    def drop_station(self):
        self.run.rows["stations"].remove(self.row)

    def narrow_or_move_interval(self):
        self.raise_payment()
        self.row["payment_low"] = self.row["payment_high"] = self.row["payment"]
