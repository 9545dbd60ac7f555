"""Following a clock auction's record round by round, to see that every price obeys the rules.

`paths.csv` lists only changes. A station that is bidding, and has none in a round, took its offer.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from auction.auditing.findings import Findings
from auction.auditing.participation import check_participation, first_offer
from auction.auditing.paths import Path
from auction.auditing.totals import OWN_VOLUMES, STATIONS
from auction.engine.draws import uniform
from auction.outcome import Outcome, Row
from auction.scoring import OPENING_BENCHMARKS
from auction.story.blockers import band_named
from auction.story.timeline import ACTIVE, FROZEN, GONE
from repacker import Band

PATHS = "paths.csv"
_WAKING = ("caught up", "asked again")  # the steps that come before a round's queue
Steps = Sequence[tuple[int, Row]]
_ROUNDING = Fraction(1, 10**6)  # more than a base price loses as a float
_FALL = _BUDGET_STEP = Fraction(95, 100)
_MOST_RAISES = 1_000  # more than the largest value needs


def base_prices(opening: Fraction) -> Iterator[Fraction]:
    price = opening
    while True:
        price = max(price - max(price / 20, Fraction(OPENING_BENCHMARKS[0], 100)), Fraction(0))
        yield price


class PriceAudit:
    def __init__(self, run: Outcome, findings: Findings) -> None:
        self.run, self.findings, self.settings = run, findings, run.summary["settings"]
        self.by_volume = self.settings["scoring"] in ("fcc", *OWN_VOLUMES)
        # Version 0.1 ordered its queue, and let frozen stations bid again, by other rules.
        version = run.summary.get("versions", {}).get("repacker", "")
        self.first_rules = run.summary["format_version"] == 1 and version.startswith("0.1.")
        if self.first_rules and (self.settings["vhf"] or len(run.rows["stages"]) > 1):
            self.by_volume = False
        self.waking = (*_WAKING, "fits again") if self.first_rules else _WAKING
        self.truthful = "bidder" not in self.settings
        self.continuous = self.settings["clock"] == "continuous"
        self.raises = run.summary["raised_rounds"] if self.settings.get("raise_clock") else 0
        self.opening = self.clock = OPENING_BENCHMARKS[0] / _FALL ** min(self.raises, _MOST_RAISES)
        # Where a station's catch-up point does not follow from its steps.
        self.loose_points = (
            self.settings["early_stopping"] or self.settings.get("on_timeout") == "retry"
        )
        self.paths: dict[int, Path] = {}
        self.steps = defaultdict[tuple[int, int], list[tuple[int, Row]]](list)
        self.tallies = {
            (r["stage"], r["round"]): (at, r) for at, r in enumerate(run.rows["rounds"])
        }

    def check(self) -> None:
        if not self.by_volume:
            why = "version 0.1 had other rules" if self.first_rules else "the rule has no volumes"
            self.findings.left.append(f"{why}, so offers were only seen to fall")
        elif self.settings["vhf"]:
            self.findings.left.append(
                "offers that involve VHF follow from plans that are not kept, "
                "so they were held only to the range that volume and clock allow"
            )
        self._open()
        for at, stage in enumerate(self.run.rows["stages"]):
            self._stage(stage)
            frozen = self._having(FROZEN)
            if not sum(p.low for p in frozen) <= stage["cost"] <= sum(p.high for p in frozen):
                self.findings.fault(
                    "stages.csv", "the cost is not that of the frozen prices", row=at
                )
        for at, step in (own[0] for own in self.steps.values() if own):
            self.findings.fault(PATHS, "has a step in no round of the run", step["facility_id"], at)
        self._close()

    def _having(self, *statuses: str) -> list[Path]:
        return [path for path in self.paths.values() if path.status in statuses]

    def _open(self) -> None:
        rows, steps = (
            {r["facility_id"]: r for r in self.run.rows["stations"]},
            self.run.rows["paths"],
        )
        for at, step in enumerate(steps):
            station, when = step["facility_id"], (step["stage"], step["round"])
            if at and when < (steps[at - 1]["stage"], steps[at - 1]["round"]):
                self.findings.fault(PATHS, "has a step out of order", station, at)
            if station in self.paths:
                self.steps[when].append((at, step))
                continue
            row, price, option = rows[station], step["price"], band_named(step["option"])
            self.paths[station] = Path(row, price, price, self.clock, self.clock, option)
            due = first_offer(self.run, row, option, self.opening)
            if (when, step["status"], price) != ((1, 0), "bidding", due):
                self.findings.fault(PATHS, f"must open at ${due:,}", station, at)
        check_participation(self.run, self.opening, self.findings)
        self._check_raises()

    def _check_raises(self) -> None:
        rows = self.run.rows["stations"]
        lower = self.opening * _FALL
        uhf = [row for row in rows if row["value"] is not None and row["home_band"] == "uhf"]
        if self.raises and all(row["value"] <= row["volume"] * lower for row in uhf):
            self.findings.fault(
                "summary.json", "the clock is raised further than any station needs"
            )

    def _stage(self, stage: Row) -> None:
        number, rounds = stage["stage"], stage["rounds"]
        reopened = []  # these set the clock, even if they leave or freeze again before round 1
        for at, step in self.steps.pop((number, 0), ()):
            self._take(at, step)
            if step["reason"] == "new stage":
                reopened.append(self.paths[step["facility_id"]])
        self.clock = max((p.point for p in (*reopened, *self._having(*ACTIVE))), default=self.clock)
        if self.loose_points and (number, 0) in self.tallies:
            self.clock = Fraction(self.tallies[number, 0][1]["base_price"]) - _ROUNDING
        readings = (q for q in base_prices(self.opening) if q < self.clock or not q)
        ended = False
        for round_ in range(1, min(rounds, len(self.tallies) + 1) + 1):
            when = (number, round_)
            steps, over = self.steps.pop(when, []), not self._having(*ACTIVE)
            if over and self.settings["budget"] is not None and (ended or not self.continuous):
                self._budget_round(steps, whole=when in self.tallies)
            elif self.continuous:
                ended = self._exit(steps)
            else:
                self.clock = next(readings)
                self._round(
                    when, steps, cut_short=round_ == rounds and self.settings["early_stopping"]
                )
                self._check_tally(when)
        if self._having(*ACTIVE) and stage["result"] != "abandoned":
            self.findings.fault(
                PATHS, f"is still active after stage {number}", self._having(*ACTIVE)[0].station
            )

    def _take(self, at: int, step: Row, *offers: tuple[int, int]) -> None:
        """A step's price must be the one that the station held, or be within one of the offers."""
        path = self.paths[step["facility_id"]]
        held = [(path.low, path.high)] * (step["option"] == path.option.label)
        cause = path.unlawful_change(step)
        if (
            not cause
            and step["status"] not in GONE
            and not any(a <= step["price"] <= b for a, b in (*held, *offers))
        ):
            cause = f"has the price ${step['price']:,}, which its volume and the clock do not give"
        if (
            not cause
            and path.status == FROZEN
            and step["status"] in GONE
            and self.settings["budget"] is None
        ):
            cause = "exits after it has won"
        if cause:
            self.findings.fault(PATHS, cause, path.station, at)
        path.take(step)

    def _offer(self, path: Path, option: Band) -> tuple[int, int]:
        if not self.by_volume:
            return 0, path.high
        low, high = path.offer_range(option, self.clock)
        return (min(low, path.low), min(high, path.high)) if option is path.option else (low, high)

    def _check_choice(
        self, path: Path, offer: tuple[int, int], *, stays: bool, at: int | None = None
    ) -> None:
        """A truthful station off the air stays exactly while offers cover its value."""
        if self.truthful and path.option is Band.OFF_AIR:
            value = path.row["value"]
            if offer[1] < value if stays else offer[0] >= value and offer[0] > 0:
                cause = (
                    "stays at an offer below its value"
                    if stays
                    else "exits at an offer that covers its value"
                )
                self.findings.fault(PATHS, cause, path.station, at)
                self.truthful = False  # or it would be said in every round

    def _round(self, when: tuple[int, int], steps: Steps, *, cut_short: bool) -> None:
        waking = [(at, step) for at, step in steps if step["reason"] in self.waking]
        self._check_catch_up({step["facility_id"] for _, step in waking})
        for at, step in waking:
            self._take(at, step)
        queue, changed, in_turn = self._having("bidding"), set[int](), []
        keys = {
            p.station: (
                float(self.clock) - float(p.accepted),
                uniform(self.settings["seed"], "order", *when, p.station),
            )
            for p in queue
        }
        for path in self._having("bidding", "currently_infeasible"):
            path.point = min(path.point, self.clock)
        for at, step in (own for own in steps if own[1]["reason"] not in self.waking):
            path = self.paths[step["facility_id"]]
            bids = path.station in keys and path.station not in changed
            offer = self._offer(
                path, path.option if step["status"] in GONE else band_named(step["option"])
            )
            if step["status"] == "exited":
                self._check_choice(path, offer, stays=False, at=at)
            if bids and (step["status"] in GONE or step["price"] > offer[1]):
                in_turn.append((keys[path.station], path.station, at))
            elif bids:
                path.accepted = self.clock
            self._take(at, step, *[offer] * bids)
            changed.add(path.station)
        for path in (p for p in queue if p.station not in changed):
            offer = self._offer(path, path.option)
            if not cut_short:
                self._check_choice(path, offer, stays=True)
            path.low, path.high, path.accepted = (
                offer[0],
                path.high if cut_short else offer[1],
                self.clock,
            )
        self._check_queue(in_turn)

    def _check_catch_up(self, waking: set[int]) -> None:
        exact = self.by_volume and not self.loose_points
        for path in self._having("pending_catch_up") if exact else ():
            if (self.clock < path.point or not self.clock) != (path.station in waking):
                self.findings.fault(PATHS, "does not bid again at its catch-up point", path.station)

    def _check_queue(self, in_turn: Sequence[tuple[tuple[float, float], int, int]]) -> None:
        """A station frozen at its old price froze in its turn, so has a place in the order."""
        in_order = self.settings.get("bid_processing", "fcc") == "fcc" and not self.first_rules
        if (
            self.by_volume
            and in_order
            and not (self.settings["vhf"] or self.settings["early_stopping"])
        ):
            for (earlier, other, _), (key, station, at) in pairwise(in_turn):
                if key < earlier:
                    self.findings.fault(
                        PATHS, f"has its turn after station {other}, out of order", station, at
                    )

    def _check_tally(self, when: tuple[int, int]) -> None:
        at, row = self.tallies.get(when, (None, None))
        counts, frozen = Counter(p.status for p in self.paths.values()), self._having(FROZEN)
        if row is None or (self.by_volume and row["base_price"] != float(self.clock)):
            self.findings.fault(
                "rounds.csv",
                f"round {when[1]} must have the base price {float(self.clock)}",
                row=at,
            )
        elif self.by_volume and (
            any(row[status] != counts[status] for status in (*ACTIVE, FROZEN, *GONE))
            or row["cost"] != sum(p.high for p in frozen)
        ):
            self.findings.fault(
                "rounds.csv", f"its counts or its cost are not those of {PATHS}", row=at
            )

    def _exit(self, steps: Steps) -> bool:
        """A round of the continuous clock: all prices fall to one exit's. True if it had none."""
        leaving = bool(steps) and steps[0][1]["status"] in GONE
        if leaving and self.by_volume:
            at, step = steps[0]
            path = self.paths[step["facility_id"]]
            bid = round(step["base_price"] * path.row["volume"])
            self.clock = Fraction(bid, path.row["volume"])
            if self.truthful and bid != min(path.row["value"], path.high):
                self.findings.fault(PATHS, "does not exit at its value", path.station, at)
        for path in self._having(*ACTIVE) if steps else ():
            path.low, path.high = (
                self._offer(path, path.option)
                if leaving or not self.by_volume
                else (path.low, path.high)
            )
        for at, step in steps:
            self._take(at, step)
        return not leaving

    def _budget_round(self, steps: Steps, *, whole: bool) -> None:
        """The winners' prices fall in proportion, in the seeded order, until one declines."""
        seed, budget = self.settings["seed"], self.settings["budget"]
        winners = sorted(self._having(FROZEN), key=lambda p: uniform(seed, "order", p.station))
        cost = sum(p.high for p in winners)
        if cost <= budget:
            self.findings.fault("rounds.csv", "prices fall after the budget has been met")
            return
        share, leaver = (
            max(Fraction(budget, cost), _BUDGET_STEP),
            {s["facility_id"] for _, s in steps},
        )
        for path in winners:
            if path.station in leaver:
                break
            path.low, path.high = (
                int(path.low * share),
                int(path.high * share) if whole else path.high,
            )
        for at, step in steps:
            self._take(at, step)

    def _close(self) -> None:
        last = {step["facility_id"]: step for step in self.run.rows["paths"]}
        for at, row in enumerate(self.run.rows["stations"]):
            station = row["facility_id"]
            step, path = last.get(station), self.paths.get(station)
            if step is None or path is None:
                cause = "has no path" * (row["status"] != "did_not_bid")
            elif any(
                row[key] != step[key]
                for key in ("status", "reason", "stage", "round", "base_price")
            ):
                cause = f"does not end as its last step in {PATHS} does"
            elif row["outcome"] != "winner":
                cause = ""
            elif (row["payment"], row["option"]) != (path.high, step["option"]):
                accepted = f"${path.high:,} for {step['option']}"
                cause = f"is paid ${row['payment']:,} for {row['option']}, but accepted {accepted}"
            else:
                cause = "is paid less than it gives up" * (
                    "bidder" not in self.settings and row["payment"] < row["value_lost"]
                )
            if cause:
                self.findings.fault(STATIONS, cause, station, at)
