import os
import random
import signal
import subprocess
from itertools import combinations, product

import pytest

import auction
import repacker
from repacker import Band, Dataset, InputError, Station
from repacker.packing.heaviest import heaviest_packing
from repacker.packing.optimiser import SearchOptions
from tests.support import co_channel, command, market, random_problem, records


def dataset(small, homes, people=None):
    facts = {s: Station(s, c, population=(people or {}).get(s, 1)) for s, c in homes.items()}
    return Dataset(small.constraints, facts)


@pytest.mark.parametrize("weight", ["count", "population"])
def test_assign_equals_brute_force(weight):
    for seed in range(40):
        small, rng = random_problem(seed, 6, (12, 13, 14, 15, 16, 17), 0.7), random.Random(seed)
        if (start := small.brute_force(small.domains)) is None:
            continue
        homes = {s: rng.randint(12, 18) for s in start}
        people = {s: rng.randrange(50) if weight == "population" else 1 for s in start}
        top = max(16, *start.values())
        choices = [
            [c for c in small.domains[s] if c <= top and Band.of(c) is Band.of(start[s])]
            for s in start
        ]
        plans = filter(small.lawful, (dict(zip(start, p, strict=True)) for p in product(*choices)))
        most = max(sum(people[s] for s in plan if plan[s] == homes[s]) for plan in plans)
        for limit in ({"effort": "exact"}, {"time_limit": 1e-4}):
            best = repacker.assign(
                dataset(small, homes, people), start, max_channel=top, weight=weight, **limit
            )
            assert small.lawful(best.plan)
            assert all(best.plan[s] in own for s, own in zip(start, choices, strict=True))
            assert set(best.stayed) == {s for s in start if best.plan[s] == homes[s]}
            assert sorted(best.stayed + best.moved) == sorted(start)
            assert sum(people[s] for s in best.stayed) == best.weight <= most <= best.bound
            assert best.optimal or "time_limit" in limit


@pytest.mark.slow
@pytest.mark.parametrize("weight", ["count", "population"])
def test_clear_equals_brute_force(weight):
    for seed in range(30):
        small, rng = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        kept, *others = small.domains
        people = {s: rng.randrange(50) if weight == "population" else 1 for s in small.domains}
        choices = (off for n in range(8) for off in combinations(others, n))
        least = min(
            sum(map(people.get, off)) for off in choices if small.fits(people.keys() - set(off))
        )
        data = dataset(small, dict.fromkeys(people, 40), people)
        best = repacker.clear(data, 16, keep=[kept], weight=weight)
        assert small.lawful(best.plan)
        assert kept in best.plan
        assert sorted([*best.plan, *best.cleared]) == sorted(people)
        assert sum(map(people.get, best.cleared)) == best.weight == best.bound == least


@pytest.fixture
def crowd(tmp_path):
    """Three UHF stations and a VHF one, none of which can share a channel."""
    small = co_channel({1: [14, 15, 16], 2: [14, 15, 16], 3: [14, 15, 16], 4: [7]})
    dataset(small, {1: 15, 2: 14, 3: 40, 4: 7}).save(tmp_path / "crowd")
    return "crowd"


def test_the_commands(cli, crowd, tmp_path):
    (tmp_path / "plan.csv").write_text("FacID,Ch\n1,14\n2,16\n3,15\n4,7\n99,20\n")
    said = cli("repacker", "assign", crowd, "plan.csv", "--out", "new.csv", "--json")
    assert [said.json[key] for key in ("stayed", "moved", "bound")] == [[1, 2, 4], [3], 3]
    assert "skipped 1 station (99)" in said.err
    assert (tmp_path / "new.csv").read_text() == "facility_id,channel\n1,15\n2,14\n3,16\n4,7\n"
    assert (
        "already exists" in cli("repacker", "assign", crowd, "plan.csv", "--out", "new.csv").refusal
    )
    (tmp_path / "w.csv").write_text("FacID,Weight\n1,5\n2,3\n3,4\n")
    (tmp_path / "keep.txt").write_text("2\n")
    words = ("repacker", "clear", crowd, "--max-channel", 15, "--weight", "w.csv")
    assert cli(*words, "--json").json["cleared"] == [2]
    assert "at least a weight of 4 must go: proved optimal" in cli(*words, "--keep", "keep.txt").out


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        (
            "FacID,Ch\n1,14\n2,14",
            "assign crowd f",
            "f: is not lawful: station 1 on 14 interferes with station 2",
        ),
        ("FacID,Ch\n1,16", "assign crowd f --max-channel 15", "1 station (1) above channel 15"),
        ("FacID,Ch\n9,16", "assign crowd f", "f: gives no station of crowd a channel"),
        (
            "1,2,3",
            "clear crowd --max-channel 15 --keep f",
            "f: the stations to keep cannot all fit: there is no plan for 1, 2, 3",
        ),
        (
            "FacID,Weight\n1,5\n2,-1",
            "clear crowd --max-channel 15 --weight f",
            "f:3: weight -1 is outside",
        ),
        (
            "FacID,Weight\n1,5",
            "clear crowd --max-channel 15 --weight f",
            "f: there is no weight for 2 stations (2, 3)",
        ),
        ("", "clear crowd --max-channel 15 --weight people", "people: is no file"),
        ("", "clear crowd --max-channel 13", "impossible target"),
        ("", "clear crowd --max-channel 15 --time-limit nan", "time_limit must be"),
    ],
)
def test_bad_input_is_refused(cli, crowd, tmp_path, content, words, cause):
    (tmp_path / "f").write_text(content + "\n")
    assert cause in cli("repacker", *words.split(), "--out", "new.csv").refusal
    assert not (tmp_path / "new.csv").exists()


def test_python_gets_the_same_refusals(crowd, tmp_path):
    with pytest.raises(InputError, match="no domain for station 9"):
        repacker.clear(tmp_path / crowd, 15, keep=[9])


def test_a_limit_by_work_repeats_on_any_threads():
    data = repacker.generate(150, 2)
    constraints = data.constraints.restrict(dict.fromkeys(data.stations, range(14, 20)))
    weights, limit = dict.fromkeys(data.stations, 1), repacker.Limit("quick")
    one, two = (
        heaviest_packing(constraints, weights, {}, SearchOptions(limit, threads=n)) for n in (1, 2)
    )
    assert one == two
    assert one.loss > 0


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_gives_the_best_so_far(tmp_path):
    data = repacker.generate(900, 1, density=2)
    data.save(tmp_path / "market")
    words = [
        "clear",
        "market",
        "--max-channel=24",
        "--effort=exact",
        "--progress",
        "--out=plan.csv",
    ]
    with subprocess.Popen(
        command("repacker", *words),
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stderr if "to clear, and at least" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert process.returncode == 130
    assert "best found, not proved" in out
    assert "interrupted" in err
    plan = repacker.read_plan(tmp_path / "plan.csv")
    assert len(plan) > 100
    assert not data.constraints.faults(plan)


@pytest.mark.slow
def test_minimise_moves_changes_only_channels(cli, town, tmp_path):
    flags = (town, "--max-channel", 24, "--vhf")
    plain = cli("auction", "run", *flags, "--out", "plain", "--json").json
    said = cli("auction", "run", *flags, "--minimise-moves", "--out", "tidy")
    rows = {name: records(tmp_path / name / "stations.csv") for name in ("plain", "tidy")}
    assert [r | {"channel": 0} for r in rows["plain"]] == [r | {"channel": 0} for r in rows["tidy"]]
    moved = [
        int(r["facility_id"]) for r in rows["tidy"] if r["channel"] not in ("", r["home_channel"])
    ]
    people = sum(repacker.load(town).stations[s].population for s in moved)
    assert len(moved) < plain["moved_stations"]
    assert f"{len(moved)} stations (proved fewest); their populations sum to {people:,}" in said.out
    assert f"populations sum to {people:,}" in auction.write_report(tmp_path / "tidy").read_text()
    assert len(repacker.assign(town, tmp_path / "plain").moved) == len(moved)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fewest"), [("oklahoma-2015", 10), ("plains-2015", 17)])
def test_the_known_optima_are_proved(shared, name, fewest):
    best = repacker.clear(shared / "fcc" / name, 22, effort="thorough")
    assert (len(best.cleared), best.bound) == (fewest, fewest)


@pytest.mark.slow
def test_more_stay_than_in_the_fccs_plan(shared, new_york):
    real = repacker.read_plan(shared / "fcc" / "records" / "post_auction_parameters.csv")
    best = repacker.assign(new_york, real, max_channel=36, effort="quick")
    assert sum(real.get(s) == facts.channel for s, facts in new_york.stations.items()) == 57
    assert 80 <= len(best.stayed) <= best.bound
    assert not new_york.constraints.faults(best.plan)


@pytest.mark.parametrize("seed", range(12))
def test_no_station_of_weight_0_is_cleared_for_nothing(seed, tmp_path):
    small = random_problem(seed, 8, (14, 15, 16))
    weights = {
        s: random.Random(seed + s).choice([0, 0, 3]) if seed % 3 else 0 for s in small.domains
    }
    given = market(tmp_path, small, weights)
    best = repacker.clear(given["data"], 16, weight=weights)
    assert small.lawful(best.plan)
    assert not any(small.fits([*best.plan, station]) for station in best.cleared)
    if not any(weights.values()):
        assert len(best.cleared) == repacker.clear(given["data"], 16).bound
    vcg = auction.vcg(**given, max_channel=16, effort="exact")
    placements = [(s, channel) for s in vcg.payments for channel in small.domains[s]]
    assert not any(small.lawful({**vcg.plan, s: channel}) for s, channel in placements)
    assert auction.audit(given["data"], vcg).faults == ()
