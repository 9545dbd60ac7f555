import copy
import random
import shutil
from dataclasses import replace
from itertools import pairwise

import pytest

import auction
import repacker
from auction.fcc import stage_runner
from auction.results.areas import area_rows
from repacker import Verdict
from repacker.packing.packing_problem import Packing
from tests.auction.auditing.random_runs import random_trial
from tests.auction.markets import STAGED, small_market, with_options
from tests.support import ROOT, co_channel, market

LINE = ROOT / "data" / "three-stations"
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


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_honest_runs_pass(design, tmp_path):
    proved = 0
    for seed in range(4):
        inputs = small_market(tmp_path, seed)
        run = auction.run(**inputs, **design, seed=seed)
        run.save(tmp_path / "run", overwrite=True)
        found = auction.audit(inputs["data"], tmp_path / "run")
        assert found.faults == ()
        assert found.on_timeouts == run.summary["timeout_payments"]
        assert (found.proved + found.on_timeouts, found.unchecked) == (run.cost, 0)
        proved += found.proved + found.on_timeouts
    assert proved > 0


class Fickle(auction.Truthful):
    """A user's own bidder, which bids at random."""

    def __init__(self, seed):
        self.draw = random.Random(seed)

    def takes_part(self, licence, opening_offer):
        return self.draw.random() < 0.8

    def bid(self, licence, held, offers):
        if self.draw.random() < 0.9:
            return auction.Bid(held)
        return auction.Bid(self.draw.choice(list(offers)), self.draw.choice([held, licence.home]))


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS[:-1], ids=str)
def test_a_users_own_bids_are_taken_from_the_folder(design, tmp_path):
    for seed in range(4):
        inputs = with_options(small_market(tmp_path, seed), seed)
        run = auction.run(**inputs, **design, seed=seed, bidder=Fickle(seed))
        found = auction.audit(inputs["data"], run, values=inputs["values"])
        assert found.faults == ()
        assert "each bid, was taken from the folder" in found.left[0]
        is_replayed = "budget" not in design and design.get("scoring") != "clique-by-clique"
        assert found.proved == (run.cost - found.on_timeouts if is_replayed else 0)


@pytest.mark.parametrize("clock", ["rounds", "continuous"])
def test_a_users_own_scoring_rule_is_followed_but_nothing_is_proved(clock, town):
    run = auction.run(town, max_channel=18, clock=clock, scoring=auction.Weighted())
    found = auction.audit(town, run)
    assert (found.faults, found.proved, found.unchecked) == ((), 0, run.cost)
    assert found.left == ("the auction was not replayed, as its scoring rule is the user's own",)
    for forgery, cause in ("shrink_core", "does not show"), ("raise_payment", "has payment"):
        forger = Forger(run)
        getattr(forger, forgery)()
        assert cause in auction.audit(town, forger.run).faults[0]


@pytest.mark.parametrize(
    ("station", "options", "cause"),
    [
        (1, ["high_vhf"], "station 1 is said to fit in stage 1, round 0"),
        (2, ["low_vhf", "off_air"], "station 2 in stage 1, round 0 does not bid"),
    ],
)
def test_forged_options_are_caught(station, options, cause, tmp_path):
    inputs = market(tmp_path, co_channel({s: [5, 14] for s in (1, 2)}), {})
    rows = ["FacID,UHFValue,HVHFValue,LVHFValue,Options", "1,9,8,7,low_vhf", "2,9,8,7,low_vhf"]
    inputs["values"].write_text("\n".join(rows))
    run = auction.run(**inputs, vhf=True)
    assert auction.audit(inputs["data"], run).passed
    run.evidence["options"][str(station)] = options
    assert cause in auction.audit(inputs["data"], run).faults[0]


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
            (r for r in self.rows.values() if r["payment"]), key=lambda r: r["round"] or 0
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
        ("clock", "call_a_timeout_where_a_channel_was_free", "evidence.json"),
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
    forger.run.rows["areas"] = area_rows(forger.run.rows["stations"], None)  # so that all adds up
    found = auction.audit(data, forger.run)
    (fault,) = found.faults
    assert fault.startswith(file)
    assert f"station {forger.station} " in fault
    assert (found.conclusion, found.proved) == ("fault", 0)


def test_a_yes_needs_a_lawful_plan_for_its_moment(tmp_path):
    """Station 3 fits only if 1 moves, until 2 exits. The final plan does not have it."""
    small = co_channel({1: [14, 15], 2: [15], 3: [14]})
    inputs = market(tmp_path, small, {1: 10**9, 2: 500_000, 3: 9})
    run = auction.run(**inputs)
    assert (list(run.payments), auction.audit(inputs["data"], run).faults) == ([3], ())
    (shown,) = [entry for entry in run.evidence["checks"] if "moves" in entry]
    assert sorted(zip(shown["moves"][::2], shown["moves"][1::2], strict=True)) == [(1, 15), (3, 14)]
    for moves in ([3, 14], [1, 15], []):
        shown["moves"] = moves
        (fault,) = auction.audit(inputs["data"], run).faults
        assert "station 3 is said to fit in stage 1, round" in fault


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
    assert said.out.splitlines()[-1].split() == ["Audit", "all", "checked"]
    assert cli("auction", "audit", town, "run", "--json").json["conclusion"] == "all checked"
    hurried = cli("auction", "audit", town, "run", "--time-limit", "1e-9")
    assert hurried.code == 0
    assert "no fault found, but this was left: " in hurried.out.splitlines()[-1]
    assert hurried.out.split()[:2] == ["Proved", "$0"]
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
    assert "cannot be read" in cli("auction", "audit", town, "nowhere").refusal


def test_in_version_0_1_a_station_bids_in_the_round_in_which_it_fits_again():
    folder = ROOT / "tests" / "auction" / "formats" / "1" / "vhf"
    assert auction.audit(folder / "market", folder / "run").faults == ()


def test_an_older_run_is_replayed_as_far_as_its_evidence_goes():
    folder = ROOT / "tests" / "auction" / "formats" / "1"
    staged = auction.audit(LINE, folder / "run")
    assert (staged.faults, staged.proved, staged.unchecked) == ((), 0, 1_800_000)
    assert "version 0.1 had other rules" in staged.left[-1]
    one_stage = folder / "study" / auction.load_study(folder / "study").rows[0]["folder"]
    found = auction.audit(LINE, one_stage, values=LINE / "values.csv")
    assert (found.conclusion, found.proved) == ("all checked", 800_000)


@pytest.mark.slow
def test_a_run_with_only_the_evidence_of_format_2_is_solved_again(tmp_path):
    replayed = 0
    for seed in range(60):
        trial = random_trial(seed, tmp_path, vhf=False, bid_processing="fcc", withhold=None)
        run = trial.run()
        if trial.settings.get("vcg"):
            continue
        proofs = []  # as release 2 listed them: for each step, and each freeze that stood
        for check, entry in zip(run.rows["checks"], run.evidence["checks"], strict=True):
            if "proof" in entry:
                proof = run.evidence["proofs"][entry["proof"]]
                keys = ("facility_id", "stage", "round")
                steps = [[step[key] for key in keys] for step in run.rows["paths"]]
                when = [check[key] for key in keys]
                places = [place for place, step in enumerate(steps) if step == when]
                proofs.append(proof | {"after": places[-1] if places else proof["after"]})
        kept_keys = run.evidence.keys() & {"impairing", "blockers", "start_channels"}
        kept = {key: run.evidence[key] for key in kept_keys}
        summary = run.summary | {"format_version": 2}
        found = trial.audit(replace(run, summary=summary, evidence=kept | {"proofs": proofs}))
        assert (found.faults, found.unchecked) == ((), 0)
        replayed += found.proved > 0
    assert replayed > 15


def no_for_station_1(is_true):
    class Bare:
        """Gives no proofs, and perhaps a false no."""

        def __init__(self, constraints):
            self.inner = repacker.make_checker(constraints)

        def check(self, plan, newcomers):
            result = self.inner.check(plan, newcomers)
            is_no = not result.feasible or (newcomers[0] == 1 and not is_true)
            return repacker.Result(Verdict.INFEASIBLE) if is_no else result

    return Bare


def test_the_no_of_a_users_own_checker_is_proved_or_refuted():
    values = {"values": LINE / "values.csv"}
    right = auction.run(LINE, **values, checker=no_for_station_1(is_true=True))
    found = auction.audit(LINE, right, **values)
    assert (found.conclusion, found.proved) == ("all checked", right.cost)
    wrong = auction.run(LINE, **values, checker=no_for_station_1(is_true=False))
    assert auction.audit(LINE, wrong, **values).faults == (
        "evidence.json: station 1 is said not to fit in stage 1, round 0, but it has a lawful plan",
    )


def test_a_core_too_large_to_verify_gives_way_to_a_smaller_one(tmp_path):
    """The `sat` checker names all who are connected, which here is a long chain."""
    stations = range(1, 451)
    links = [*pairwise(stations), (1, 3)]
    values = dict.fromkeys(stations, 10**9) | {1: 9}
    inputs = market(tmp_path, co_channel({s: [14, 15] for s in stations}, links), values)
    run = auction.run(**inputs, checker="sat", effort="exact")
    assert [len(proof["stations"]) for proof in run.evidence["proofs"]] == [450]
    assert auction.audit(inputs["data"], run).proved == run.cost == 900_000


def test_values_are_read_from_the_file_whose_hash_the_run_has(cli, tmp_path):
    auction.run(LINE, values=LINE / "values.csv").save(tmp_path / "run")
    without = cli("auction", "audit", LINE, "run", "--json").json
    assert without["conclusion"] == "no fault found, but this was left"
    assert without["left"] == [
        "the run's --values was not given, so what it held was taken from the folder"
    ]
    given = cli("auction", "audit", LINE, "run", "--values", LINE / "values.csv", "--json").json
    assert (given["conclusion"], given["proved"]) == ("all checked", without["proved"])
    (tmp_path / "other.csv").write_text("FacID,UHFValue\n1,5\n2,6\n3,7\n")
    other = cli("auction", "audit", LINE, "run", "--values", "other.csv")
    assert (other.code, "the hash of the values file" in other.out) == (1, True)
    assert "the run had none" in cli("auction", "audit", LINE, "run", "--bids", ".").refusal


@pytest.mark.slow
def test_without_its_files_a_right_run_still_passes(tmp_path):
    for seed in range(60):
        trial = random_trial(seed, tmp_path)
        run = trial.run()
        assert auction.audit(trial.data, run).proved == trial.audit(run).proved


def test_a_station_table_of_the_runs_own(cli, town, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("\n".join((town / "stations.csv").read_text().splitlines()[:-3]))
    run = auction.run(town, stations=table, max_channel=18, scoring="population")
    run.save(tmp_path / "run")
    without = cli("auction", "audit", town, "run", "--json").json
    assert (without["proved"], "--stations was not given" in without["left"][0]) == (run.cost, True)
    given = cli("auction", "audit", town, "run", "--stations", table, "--json").json
    assert given["conclusion"] == "all checked"


def test_impairing_stations_that_are_not_the_fewest_are_caught(tmp_path, monkeypatch):
    """Station 1 keeps both 2 and 3 off the one channel."""
    small = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (1, 3)])
    inputs = market(tmp_path, small, dict.fromkeys((1, 2, 3), 10**9))
    values = {"values": inputs["values"]}
    assert auction.audit(inputs["data"], auction.run(**inputs), **values).left == ()
    for bound in (1, 0):
        worse = Packing({1: 14}, loss=1, bound=bound)
        monkeypatch.setattr(stage_runner, "pack_non_bidders", lambda *_, worse=worse: worse)
        found = auction.audit(inputs["data"], auction.run(**inputs), **values)
        if worse.proved:
            assert "2 stations (2, 3) impairing, but a better choice exists" in found.faults[0]
        else:
            assert found.left == ("stage 1's impairing stations are only the best found",)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("false-not-needed", "station 7078 becomes not_needed (not needed) in stage 1, round 0"),
        ("eligible-kept-out", "station 7078 in stage 1, round 0 does not bid (not eligible)"),
        ("clock-ran-out-early", "(the clock ran out) in stage 1, round 3, but by the rules"),
        ("frozen-late", "is said to fit in stage 1, round 38, but it provably does not"),
    ],
)
def test_the_shared_wrong_runs_are_caught(cli, shared, name, cause):
    said = cli("auction", "audit", shared / "fcc" / "oklahoma-2015", shared / "wrong-runs" / name)
    assert (said.code, cause in said.out) == (1, True)
    assert said.out.splitlines()[-1].split() == ["Audit", "fault"]


def test_vhf_prices_without_their_plans_are_not_called_proved(shared):
    found = auction.audit(shared / "fcc" / "oklahoma-2015", shared / "wrong-runs" / "vhf-prices")
    assert (found.proved, found.conclusion) == (0, "no fault found, but this was left")


@pytest.mark.slow
def test_new_york_in_stages_with_vhf(new_york):
    run = auction.run(new_york, value_model="bid-data", vhf=True, effort="quick", **STAGED)
    found = auction.audit(new_york, run, time_limit=600)
    assert (found.faults, found.unchecked) == ((), 0)
    assert found.proved > 0
