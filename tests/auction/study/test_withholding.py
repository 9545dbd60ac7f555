"""The search for what an owner does best to withhold, against brute force and the paper."""

import random
from itertools import combinations

import pytest

import auction
from auction.report.key_figures import of_run
from auction.report.studies.withholding_text import withholding_text
from auction.report.text import headlines
from repacker import InputError
from tests.support import ROOT, co_channel, contents, market, random_problem, records

LINE = ROOT / "data" / "three-stations"
OPENING = 900_000  # at the volume of 1,000 that every station has here


def direct_auction(small, values, withheld):
    """The paper's auction by brute force: who wins, and at which threshold price."""
    on_air = list(withheld)
    prices = {}
    price = OPENING
    for station in sorted(values.keys() - withheld, key=values.get, reverse=True):
        for other in values.keys() - on_air - prices.keys():
            if not small.fits([*on_air, other]):
                prices[other] = price
        if station not in prices:
            on_air.append(station)
            price = values[station]
    return prices


def gain_and_cost(small, values, owned, withheld):
    """What the owner gains by withholding, and what that adds to the cost."""
    prices = direct_auction(small, values, withheld)
    truthful = direct_auction(small, values, ())
    payoffs = [sum(paid[s] - values[s] for s in owned if s in paid) for paid in (prices, truthful)]
    return payoffs[0] - payoffs[1], sum(prices.values()) - sum(truthful.values())


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_subset_has_the_gain_that_brute_force_gives(seed, tmp_path):
    small = random_problem(seed, 9, crowding=0.9)
    values = dict(zip(small.domains, random.Random(seed).sample(range(OPENING), 9), strict=True))
    stations = sorted(values, key=values.get)
    holdings = {"A": stations[:6:2], "B": stations[1:4:2], "Alone": stations[-1:]}
    owners = {station: owner for owner, owned in holdings.items() for station in owned}
    given = market(tmp_path, small, values) | {"out": tmp_path / "out", "owners": owners}
    study = auction.withhold(**given, clock="continuous", effort="exact", workers=1)
    assert len(study.gains) == 7 + 3
    compared = 0
    for row in study.gains:
        withheld = list(map(int, row["facility_ids"].split()))
        assert bool(row["impairing"]) == (not small.fits(withheld))
        if not row["impairing"]:
            expected = gain_and_cost(small, values, holdings[row["owner"]], withheld)
            assert (row["gain"], row["added_cost"]) == expected
            compared += 1
    assert compared > 7
    ranks = [(row["comparable"], row["gain"]) for row in study.gains]
    assert ranks == sorted(ranks, reverse=True)


@pytest.mark.slow
def test_the_papers_three_stations(cli, tmp_path):
    """Truthfully, MIDDLE exits at a base price of 400, and the two ends win $400,000 each.

    With WEST kept on the air, MIDDLE cannot fit and wins its opening offer, $1,800,000. Its value
    is $800,000, and the owner of both gives up the $200,000 that WEST would have made.
    """
    (tmp_path / "owners.csv").write_text("Call,Owner\nWEST,=Acme <b>\nMIDDLE,=Acme <b>\n")
    flags = ("--values", LINE / "values.csv", "--owners", "owners.csv", "--clock", "continuous")
    said = cli("auction", "withhold", LINE, *flags, "--owner", "=ACME <b>", "--out", "out")
    rows = records(tmp_path / "out" / "withholding.csv")
    assert [
        (row["withheld"], row["gain"], row["added_cost"], row["impairing"]) for row in rows
    ] == [
        ("WEST", "800000", "1000000", "0.0"),
        ("MIDDLE", "500000", "1000000", "0.0"),
        ("WEST MIDDLE", "-200000", "-800000", "1.0"),
    ]
    assert rows[0]["owner"] == "'=Acme <b>"
    assert "=Acme <b> gains most: $800k, by withholding WEST." in said.out
    assert "withhold WEST MIDDLE and truthful differ in impairing stations" in said.out
    assert "=Acme &lt;b&gt; gains most" in auction.write_report(tmp_path / "out").read_text()
    for row in auction.load_study(tmp_path / "out").rows:
        found = auction.audit(LINE, tmp_path / "out" / row["folder"], values=LINE / "values.csv")
        assert found.conclusion == "all checked"


@pytest.mark.slow
def test_a_gain_on_one_seed_of_two_could_be_chance(cli, tmp_path):
    """On seed 2, WEST is worth more than its opening offer, so withholding it gains nothing."""
    for seed, west in ((1, 200_000), (2, 2_000_000)):
        (tmp_path / f"{seed}.csv").write_text(f"FacID,Value\n1,{west}\n2,800000\n3,300000\n")
    (tmp_path / "owners.csv").write_text("Call,Owner\nWEST,Acme\nMIDDLE,Acme\n")
    flags = ("--values", "{seed}.csv", "--owners", "owners.csv", "--seeds", 2, "--out", "out")
    assert "That could be due to chance" in cli("auction", "withhold", LINE, *flags).out


@pytest.fixture
def crowded(tmp_path):
    """Seven stations for three channels. The owner of four cheap ones does best to keep two out."""
    values = dict(enumerate([10, 20, 30, 40, 50, 60, 800_000], 1))
    small = co_channel({station: [14, 15, 16] for station in values})
    settings = {"owners": dict.fromkeys((1, 2, 3, 4), "Acme"), "clock": "continuous", "workers": 1}
    return small, values, market(tmp_path, small, values) | settings | {"out": tmp_path / "out"}


@pytest.mark.slow
def test_a_large_owner_is_searched_greedily(crowded):
    small, values, given = crowded
    with pytest.warns(UserWarning, match="the search is greedy"):
        study = auction.withhold(**given, max_subsets=14)
    lawful = [subset for size in (1, 2, 3) for subset in combinations((1, 2, 3, 4), size)]
    best = max(gain_and_cost(small, values, (1, 2, 3, 4), subset)[0] for subset in lawful)
    assert len(study.gains) == 4 + 3 + 2
    first = study.gains[0]
    assert (first["gain"], first["facility_ids"], first["search"]) == (best, "3 4", "greedy")
    assert (
        "The search was greedy for 1 owner (Acme)" in auction.write_report(given["out"]).read_text()
    )

    before = contents(given["out"], skip=())
    with pytest.warns(UserWarning, match="greedy"):
        auction.withhold(**given, max_subsets=14)
    assert contents(given["out"], skip=()) == before
    grown = auction.withhold(**given, owner="4", seeds=2)
    assert (len(grown.rows), set(grown.withholding.search)) == (2 * 16, {"all subsets"})
    for change in ({"seeds": 1}, {"seeds": 2, "owners": {1: "Acme", 2: "Acme"}}):
        with pytest.raises(InputError, match="no longer has"):
            auction.withhold(**given | change)
    with pytest.raises(InputError, match="have changed"):
        auction.withhold(**given, seeds=2, value_scale=0.5)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"owners": None}, "give --owners FILE or --bids DIR"),
        ({"owner": "Acne"}, "no owner is called 'Acne'; did you mean 'Acme'"),
        ({"owners": {1: "A", 2: "B"}}, "no owner has several stations"),
        ({"withhold": [1]}, "chooses the stations itself"),
        ({"seeds": 10_000}, "limit of 100,000 runs"),
        ({"participation": 2}, "participation must be"),
    ],
)
def test_a_bad_search_is_refused_before_any_run(crowded, change, cause):
    _, _, given = crowded
    with pytest.raises(InputError, match=cause):
        auction.withhold(**given | change)
    assert not given["out"].exists()


@pytest.mark.slow
def test_withholding_that_puts_off_the_close_is_no_gain(tmp_path):
    """Truthfully, 2 exits at once and 1 wins little. With 2 kept out, 1 wins its opening offer.

    That is more than the first stage can pay, so the auction closes a channel higher.
    """
    small = co_channel({1: [14], 2: [14], 3: [14, 15]})
    given = market(tmp_path, small, {1: 10, 2: 200_000, 3: 20})
    given |= {"stage_channels": [14, 15], "revenues": [1_500_000, 10**9], "fixed_costs": 0}
    given |= {"owners": {1: "Acme", 2: "Acme"}, "clock": "continuous"}
    study = auction.withhold(**given, out=tmp_path / "out", workers=1)
    assert max(row["gain"] for row in study.gains) > 0
    text = withholding_text(study)
    assert "gains most" not in text
    assert "(other channel)" in text

    run = auction.run(**given, withhold=[2])
    assert "differs from the truthful one in the closing" in dict(headlines(run))["If all truthful"]
    assert "costs and payoffs are not for the same result" in of_run(run)[-1].doubts[0]
