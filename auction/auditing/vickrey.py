"""Checking VCG's intervals: the ceilings by the saved plans, and the floors by the cuts."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from auction.auditing.cores import Core
from auction.auditing.findings import Findings
from auction.auditing.totals import STATIONS, SUMMARY, opening_offer
from auction.auditing.undecided import Undecided, settle_by_sat
from auction.outcome import SEARCH, Outcome
from auction.story.blockers import open_channels
from repacker import Band, Constraints
from repacker.packing.cp_sat import safe_solver
from repacker.search.interruptible import interruptibly

Part = Mapping[str, Any]
_NEVER = 10**18  # a loss above any
_LARGEST_SHARE = 2**32


class VickreyAudit:
    def __init__(self, run: Outcome, constraints: Constraints, findings: Findings) -> None:
        self.run, self.findings, top = run, findings, run.summary["max_channel"]
        self.rows = {
            r["facility_id"]: r for r in run.rows["stations"] if r["outcome"] != "impairing"
        }
        self.values = {s: r["value"] for s, r in self.rows.items() if r["status"] != "did_not_bid"}
        self.channels = {s: open_channels(row, Band.UHF, top) for s, row in self.rows.items()}
        self.constraints = constraints.restrict(self.channels)
        self.winners = [s for s in self.values if self.rows[s]["outcome"] == "winner"]

    def check(self) -> None:
        self._check_order()
        if self.run.search is None:
            if self.run.summary["format_version"] > 1:
                self.findings.fault(SEARCH, "is missing, so the intervals have no evidence")
            self.findings.left.append(
                "no cuts or plans are kept, so the intervals were not proved again"
            )
            return
        parts, before = self.run.search["parts"], len(self.findings.faults)
        self._check_parts(parts)
        if len(self.findings.faults) == before:
            self._check_intervals(parts)
        if len(self.findings.faults) == before:
            self._prove_floors(parts)

    def _check_order(self) -> None:
        for at, row in enumerate(self.run.rows["stations"]):
            if row["outcome"] == "winner":
                low, high = row["payment_low"], row["payment_high"]
                if not row["value"] <= low <= row["payment"] <= high <= opening_offer(row):
                    cause = "is not paid within its interval, its value and its opening price"
                    self.findings.fault(STATIONS, cause, row["facility_id"], at)
                elif (row["reason"] == "unproved") != (low < high):
                    self.findings.fault(
                        STATIONS, f"is wrongly called {row['reason']}", row["facility_id"], at
                    )

    def _check_parts(self, parts: Sequence[Part]) -> None:
        """They share no constraint, and everyone else fits whatever they do."""
        links, number = self.constraints, np.full(len(self.rows), -1)
        for at, part in enumerate(parts):
            number[links.rows(part["stations"])] = at
        own, other = number[links.subject], number[links.peer]
        present = links.sizes > 0
        while (spare := present & (number < 0) & links.always_fits(present)).any():
            present &= ~spare
        overlap = sum(len(part["stations"]) for part in parts) != (number >= 0).sum()
        if (
            overlap
            or (present & (number < 0)).any()
            or ((own != other) & (own >= 0) & (other >= 0)).any()
        ):
            self.findings.fault(SEARCH, "its parts cannot be searched apart")

    def _ends(self, part: Part) -> dict[int | None, tuple[int, int]]:
        """The floor and ceiling of the part's loss: at best, and with each bidder on the air."""
        stations = part["stations"]
        goals: list[int | None] = [None, *(s for s in stations if s in self.values)]
        ceiling = dict.fromkeys(goals, _NEVER)
        for channels in part["plans"]:
            plan = {s: channel for s, channel in zip(stations, channels, strict=True) if channel}
            off = [s for s in stations if s not in plan]
            if (faults := self.constraints.faults(plan)) or not set(off) <= self.values.keys():
                self.findings.fault(
                    SEARCH,
                    f"a plan is not lawful: {faults[0] if faults else 'it drops a non-bidder'}",
                )
                continue
            loss = sum(self.values[s] for s in off)
            ceiling |= {g: loss for g in goals if (g is None or g in plan) and loss < ceiling[g]}
        floor = {b["station"]: _NEVER if b["bound"] is None else b["bound"] for b in part["bounds"]}
        return {g: (max(floor.get(g, 0), floor.get(None, 0)), ceiling[g]) for g in goals}

    def _check_intervals(self, parts: Sequence[Part]) -> None:
        """The cost is the least loss, plus each bidder's extra loss if kept, up to its offer."""
        nowhere = [s for s in self.values if not self.constraints.channels(s)]
        extras = dict.fromkeys(nowhere, (_NEVER,) * 3)
        least = most = sum(self.values[s] for s in nowhere)
        for ends in map(self._ends, parts):
            floor, loss = ends.pop(None)
            least, most = least + floor, most + loss
            extras |= {
                s: (max(a - loss, 0), b - loss, b - floor)
                for s, (a, b) in ends.items()
                if s is not None
            }
        due: dict[str, Any] = {
            "value_loss_bound": least,
            "value_loss": most,
            "allocation_proved": least == most,
        }
        for s in self.values:
            row, value = self.rows[s], self.values[s]
            low, found, high = (
                min(value + x, opening_offer(row)) for x in extras.get(s, (0, 0, 0))
            )
            least, most = least + low - value, most + high - value
            if s in self.winners and (row["payment_low"], row["payment"], row["payment_high"]) != (
                low,
                found,
                high,
            ):
                self.findings.fault(
                    STATIONS, f"is due ${found:,}, from ${low:,} to ${high:,}, by {SEARCH}", s
                )
        due["cost_bounds"] = [
            least,
            min(most, sum(opening_offer(self.rows[s]) for s in self.values)),
        ]
        due["optimal"] = due["allocation_proved"] and all(
            self.rows[s]["reason"] != "unproved" for s in self.winners
        )
        for key in (key for key in due if self.run.summary[key] != due[key]):
            self.findings.fault(
                SUMMARY, f"has {key} {self.run.summary[key]}, but {SEARCH} gives {due[key]}"
            )

    def _prove_floors(self, parts: Sequence[Part]) -> None:
        held: dict[int, list[Part]] = {at: [] for at in range(len(parts))}
        undecided = [
            claim
            for at, part in enumerate(parts)
            for cut in part["cuts"]
            if (claim := self._try_cut(cut, held[at]))
        ]
        settle_by_sat(undecided, self.findings)
        lacking: set[int | None] = set()
        for at, part in enumerate(parts):
            whole = len(held[at]) == len(part["cuts"])
            for own in sorted(part["bounds"], key=lambda own: own["station"] is not None):
                follows = self._follows(part, held[at], own["station"], own["bound"])
                if follows is False and whole:
                    self.findings.fault(
                        SEARCH, "has a bound that its cuts do not give", own["station"]
                    )
                if not follows:
                    lacking.add(own["station"])
        if lacking:
            self.findings.left.append(
                f"{len(lacking):,} of VCG's bounds were not proved again within the limit"
            )
        if None not in lacking:
            self.findings.proved |= set(self.winners) - lacking

    def _try_cut(self, cut: Part, held: list[Part]) -> Undecided | None:
        """Add the cut to those that hold, or say what SAT must decide first."""
        stations, shares, most = cut["stations"], cut["shares"], cut["most"]
        core = partial(Core, self.constraints, {s: self.channels[s] for s in stations})

        def settle(holds: bool) -> None:
            if holds:
                held.append(cut)
            else:
                self.findings.fault(SEARCH, "is in a cut that does not hold", stations[0])

        if len(set(stations)) != len(shares) or not all(
            type(n) is int and 0 <= n <= _LARGEST_SHARE for n in shares
        ):
            settle(False)
        elif cut["proof"] == "sat" and most >= sum(shares) - min(shares):
            return Undecided(core, settle)
        elif cut["proof"] != "path":
            settle(core().most_by_counting() * max(shares) <= most)
        elif (
            self.findings.seconds_left > 0 and (found := core().most_by_weights(shares)) is not None
        ):
            settle(found <= most)
        return None

    def _follows(
        self, part: Part, cuts: Sequence[Part], kept: int | None, bound: int | None
    ) -> bool | None:
        """Whether every choice of stations that meets the cuts loses at least the bound."""
        from ortools.sat.python import cp_model

        if bound == 0 or self.findings.seconds_left <= 0:
            return True if bound == 0 else None
        model = cp_model.CpModel()
        off = {
            s: model.new_bool_var("") for s in part["stations"] if s in self.values and s != kept
        }
        for cut in cuts:
            freed = sum(
                n * off[s] for s, n in zip(cut["stations"], cut["shares"], strict=True) if s in off
            )
            model.add(freed >= sum(cut["shares"]) - cut["most"])
        loss = sum(self.values[s] * variable for s, variable in off.items())
        if bound is not None:
            model.add(loss < bound)
            model.minimize(loss)
        solver = safe_solver()
        solver.parameters.linearization_level = 2
        solver.parameters.stop_after_first_solution = True
        solver.parameters.max_time_in_seconds = max(self.findings.seconds_left, 1e-3)
        status = interruptibly(lambda: solver.solve(model), solver.stop_search)
        return (
            None
            if status in (cp_model.UNKNOWN, cp_model.MODEL_INVALID)
            else bool(status == cp_model.INFEASIBLE)
        )
