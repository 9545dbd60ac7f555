import copy
import random
import shutil
from dataclasses import replace

import pytest

import auction
import repacker
from repacker import Verdict
from tests.support import ROOT, co_channel, market, random_problem

STAGED = {"max_channel": 29, "final_max_channel": 36}
DESIGNS = [
    {},
    {"clock": "continuous"},
    {"checker": "greedy"},
    {"checker": "sat"},
    {"scoring": "uniform"},
    {"scoring": "virtual-cost"},
    {"scoring": "clique-by-clique", "clock": "continuous"},
    {"minimise_moves": True},
    {"vhf": True},
    STAGED,
    STAGED | {"vhf": True},
    STAGED | {"clock": "continuous"},
    {"revenues": [10**6, 2 * 10**6, 10**9], "fixed_costs": 0, "early_stopping": True},
    {"revenues": [10**6, 2 * 10**6], "fixed_costs": 0, "early_stopping": True, "vhf": True},
    {"revenues": [10**6, 10**9], "fixed_costs": 0, "early_stopping": True, "clock": "continuous"},
    {"budget": 2_500_000},
    {"budget": 2_500_000, "clock": "continuous"},
    {"budget": 3_000_000, "vhf": True},
    {"raise_clock": True},
    {"raise_clock": True, "clock": "continuous"},
    STAGED | {"raise_clock": True, "vhf": True},
    {"on_timeout": "retry", "checker": "greedy"},
    STAGED | {"on_timeout": "retry", "checker": "greedy"},
    STAGED | {"on_timeout": "retry", "checker": "greedy", "vhf": True},
    STAGED | {"on_timeout": "retry", "vhf": True},
    {"bid_processing": "first-to-finish", "effort": "exact"},
    STAGED | {"bid_processing": "first-to-finish", "raise_clock": True},
    STAGED | {"bid_processing": "first-to-finish", "on_timeout": "retry", "checker": "greedy"},
    pytest.param({"bidder": auction.Withholding([])}, id="custom bidder"),
]


def small_market(folder, seed):
    small, rng = (
        random_problem(seed, 11, (5, 6, 8, 9, 28, 29, 31, 32), 0.85),
        random.Random(seed),
    )
    homes = {s: rng.choice([40, 40, 40, 40, 8, 5]) for s in small.domains}
    homes[next(iter(homes))] = 40
    values = {s: (v := rng.randrange(1_100_000), v // 2, v // 4) for s in homes}
    volumes = {s: rng.randint(700, 1400) for s in homes}
    return market(folder, small, values, homes, volumes)


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_honest_runs_pass(design, tmp_path):
    proved = 0
    for seed in range(14):
        inputs = small_market(tmp_path, seed)
        run = auction.run(**inputs, **design, seed=seed)
        run.save(tmp_path / "run", overwrite=True)
        found = auction.audit(inputs["data"], tmp_path / "run")
        assert found.faults == ()
        rows = run.rows["stations"]
        assert found.proved == sum(r["payment"] for r in rows if r["reason"] == "infeasible")
        assert found.on_timeouts == run.summary["timeout_payments"]
        assert found.proved + found.on_timeouts + found.unchecked == run.cost
        proved += found.proved + found.on_timeouts
    assert proved > 0


def with_options(inputs, seed):
    rng, (header, *rows) = random.Random(seed), inputs["values"].read_text().splitlines()
    lists = (rng.sample(["off_air", "low_vhf", "high_vhf"], rng.randint(0, 3)) for _ in rows)
    lines = [f"{row},{' '.join(own)}" for row, own in zip(rows, lists, strict=True)]
    inputs["values"].write_text("\n".join([f"{header},Options", *lines]))
    return inputs


@pytest.mark.slow
@pytest.mark.parametrize("design", [d for d in DESIGNS if "vhf" in d] + [{}], ids=str)
def test_honest_runs_with_permitted_options_pass(design, tmp_path):
    for seed in range(14):
        inputs = with_options(small_market(tmp_path, seed), seed)
        auction.run(**inputs, **design, seed=seed).save(tmp_path / "run", overwrite=True)
        assert auction.audit(inputs["data"], tmp_path / "run").faults == ()


@pytest.mark.parametrize(
    ("station", "options", "cause"),
    [
        (1, ["high_vhf"], "holds low_vhf, which it did not permit"),
        (1, None, "holds low_vhf, which it did not permit"),
        (1, ["off_air", "low_vhf"], "starts in low_vhf, though it preferred to go off the air"),
        (2, ["low_vhf", "off_air"], "takes part or stays out against its value"),
    ],
)
def test_forged_options_are_caught(station, options, cause, tmp_path):
    inputs = market(tmp_path, co_channel({s: [5, 14] for s in (1, 2)}), {})
    rows = ["FacID,UHFValue,HVHFValue,LVHFValue,Options", "1,9,8,7,low_vhf", "2,9,8,7,low_vhf"]
    inputs["values"].write_text("\n".join(rows))
    run = auction.run(**inputs, vhf=True)
    assert auction.audit(inputs["data"], run).passed
    del run.evidence["options"][str(station)]
    run.evidence["options"] |= {str(station): options} if options else {}
    assert any(f"station {station} {cause}" in f for f in auction.audit(inputs["data"], run).faults)


@pytest.mark.parametrize("effort", ["exact", "quick"])
def test_honest_vcg_runs_pass(effort, tmp_path):
    for seed in range(14):
        inputs = small_market(tmp_path, seed)
        run = auction.vcg(**inputs, max_channel=30, effort=effort)
        found = auction.audit(inputs["data"], run)
        assert (found.faults, found.proved + found.on_timeouts) == ((), run.cost)


@pytest.fixture(scope="module")
def honest(town):
    data = repacker.load(town)
    runs = {"clock": auction.run(data, max_channel=18), "vcg": auction.vcg(data, max_channel=18)}
    runs["greedy"] = auction.run(data, max_channel=18, checker="greedy")
    return data, runs


class Forger:
    """Changes a run, and keeps its sums in order. `station` is the last winner to freeze."""

    def __init__(self, run):
        self.run = run = copy.deepcopy(run)
        self.rows = {row["facility_id"]: row for row in run.rows["stations"]}
        self.row = max(
            (r for r in self.rows.values() if r["payment"]), key=lambda r: r.get("round", 0)
        )
        self.station = self.row["facility_id"]
        self.step = ([{}] + [s for s in run.rows["paths"] if s["facility_id"] == self.station])[-1]
        self.proof = next((p for p in run.evidence["proofs"] if p["station"] == self.station), None)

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
        summary = self.run.summary
        summary["timeout_winners"] -= 1
        summary["timeout_payments"] -= self.row["payment"]
        for check in (c for c in self.run.rows["checks"] if c["facility_id"] == self.station):
            check["verdict"] = "infeasible"
            summary["checks"]["timeout"] -= 1
            summary["checks"]["infeasible"] += 1

    def relabel_with_made_up_evidence(self):
        self.relabel_timeout()
        when = {
            "station": self.station,
            "stage": 1,
            "after": self.run.rows["paths"].index(self.step),
        }
        self.run.evidence["proofs"].append(when | {"method": "sat", "stations": [self.station]})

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
        self.run.evidence["proofs"].remove(self.proof)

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


@pytest.mark.parametrize(
    ("kind", "forgery", "file"),
    [
        ("clock", "raise_payment", "stations.csv"),
        ("clock", "raise_whole_path", "paths.csv"),
        ("clock", "pay_an_earlier_rounds_offer", "paths.csv"),
        ("greedy", "relabel_timeout", "evidence.json"),
        ("greedy", "relabel_with_made_up_evidence", "evidence.json"),
        ("clock", "add_to_core", "evidence.json"),
        ("clock", "shrink_core", "evidence.json"),
        ("clock", "call_it_sat_and_shrink", "evidence.json"),
        ("clock", "zero_the_weights", "evidence.json"),
        ("clock", "drop_evidence", "evidence.json"),
        ("clock", "change_channel", "stations.csv"),
        ("clock", "put_winner_on_air", "stations.csv"),
        ("clock", "change_volume", "stations.csv"),
        ("clock", "drop_station", "stations.csv"),
        ("vcg", "raise_payment", "stations.csv"),
        ("vcg", "narrow_or_move_interval", "stations.csv"),
    ],
)
def test_forgeries_are_caught(honest, kind, forgery, file):
    data, runs = honest
    forger = Forger(runs[kind])
    assert auction.audit(data, forger.run).passed
    getattr(forger, forgery)()
    faults = auction.audit(data, forger.run).faults
    assert any(f.startswith(file) and f"station {forger.station} " in f for f in faults), faults


def test_vcgs_cuts_are_proved_and_must_give_its_bounds(honest):
    data, runs = honest
    for spoil, cause in (
        (lambda part: part["cuts"][0].update(most=0), "cut that does not hold"),
        (lambda part: part["cuts"].clear(), "its cuts do not give"),
        (lambda part: part["plans"].append([14] * len(part["stations"])), "not lawful"),
    ):
        run = copy.deepcopy(runs["vcg"])
        spoil(run.search["parts"][-1])
        assert any(cause in fault for fault in auction.audit(data, run).faults)


def test_the_command(cli, honest, town, tmp_path):
    run = honest[1]["clock"]
    run.save(tmp_path / "run")
    said = cli("auction", "audit", town, "run")
    assert (said.code, said.out.split()[:2]) == (0, ["Proved", f"${run.cost:,}"])
    other = shutil.copytree(town, tmp_path / "other")
    with (other / "Domain.csv").open("a") as file:
        file.write("DOMAIN,9999,14\n")
    said = cli("auction", "audit", other, "run")
    assert (said.code, "the hash of the domain file" in said.out) == (1, True)
    replace(run, summary=run.summary | {"cost": run.cost + 1}).save(tmp_path / "sums")
    assert (
        cli("auction", "audit", town, "sums", "--json")
        .json["faults"][0]
        .startswith("summary.json: has cost")
    )
    replace(run, evidence={"proofs": [{"station": None}]}).save(tmp_path / "odd")
    assert cli("auction", "audit", town, "odd").code == 1
    assert "cannot be read" in cli("auction", "audit", town, "nowhere").refusal


def test_in_version_0_1_a_station_bids_in_the_round_in_which_it_fits_again():
    folder = ROOT / "tests" / "auction" / "formats" / "1" / "vhf"
    assert auction.audit(folder / "market", folder / "run").faults == ()


def test_what_has_no_evidence_is_left_and_said(tmp_path):
    line = ROOT / "data" / "three-stations"
    old = auction.audit(line, ROOT / "tests" / "auction" / "formats" / "1" / "run")
    assert (old.faults, old.proved, old.unchecked) == ((), 0, 1_800_000)
    assert "format 1 keeps no evidence" in old.left[-1]
    assert "version 0.1 had other rules" in old.left[-2]

    class Bare:
        def __init__(self, constraints):
            self.inner = repacker.make_checker(constraints)

        def check(self, plan, newcomers):
            result = self.inner.check(plan, newcomers)
            return result if result.feasible else repacker.Result(Verdict.INFEASIBLE)

    custom = auction.audit(line, auction.run(line, values=line / "values.csv", checker=Bare))
    assert (custom.faults, custom.proved) == ((), 0)
    assert "a custom checker gave no evidence for 2 stations" in custom.left


@pytest.mark.slow
def test_new_york_in_stages_with_vhf(new_york):
    run = auction.run(new_york, value_model="bid-data", vhf=True, effort="quick", **STAGED)
    found = auction.audit(new_york, run, time_limit=600)
    assert (found.faults, found.unchecked) == ((), 0)
    assert found.proved > 0
