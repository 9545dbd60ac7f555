from dataclasses import replace

import pytest

import auction
import repacker
from tests.support import ROOT, records

NASTY = '=1+1</script><img src=x onerror="document.title=1">\'$a$/'


@pytest.fixture(scope="module")
def run(town, tmp_path_factory):
    data, folder = repacker.load(town), tmp_path_factory.mktemp("report") / "run"
    renamed = {
        s: replace(facts, call_sign=NASTY, owner=NASTY) for s, facts in data.stations.items()
    }
    auction.run(replace(data, stations=renamed), max_channel=17, checker="greedy").save(folder)
    return folder


@pytest.mark.slow
def test_the_run_page(visit, run):
    page, outcome = visit(run), auction.load_run(run)
    winners = outcome.summary["winners"]
    assert f"${outcome.cost:,}" in page.text_content(".headlines")
    assert page.locator("img").count() == 6
    assert page.locator("#map path.winner").count() == winners > 1
    page.locator("#round").fill("0")
    assert page.locator("#map path.winner").count() == 0
    assert page.locator("#map path.bidding").count() == outcome.summary["bidders"]
    assert page.locator("#winners tr.timeout").count() == winners
    page.get_by_role("button", name="Payment", exact=True).click()
    shown = page.locator("#winners td:nth-child(2)").all_inner_texts()
    assert shown == [f"${paid:,}" for paid in sorted(outcome.payments.values())]
    assert page.locator("#winners td").first.inner_text() == NASTY
    assert page.title().startswith("Clock auction on a SYNTHETIC")


@pytest.mark.slow
def test_the_answer_comes_first_and_the_checker_last(visit, run):
    page = visit(run)
    parts = ["#what-was-run", ".answers", "#areas", "#map", "#winners", "#command", "#checker"]
    tops = [page.locator(part).bounding_box()["y"] for part in parts]
    assert tops == sorted(tops)
    cost = page.locator(".answers div").first.inner_text()
    assert "Rests on timeouts: 100.0%" in cost
    assert "no result on the FCC's data" in cost
    assert not page.locator("#checker img").is_visible()
    page.click("#checker summary")
    assert page.locator("#checker img").is_visible()


def lit_stations(page):
    names = page.locator("#marks path[data-lit] title").all_text_contents()
    return sorted(int(name.split("(")[-1][:-1]) for name in names)


@pytest.mark.slow
def test_a_row_of_any_table_selects_on_the_map(visit, town, tmp_path):
    data = repacker.load(town)
    names = {"Area 1": NASTY, "Area 2": ""}
    table = {s: replace(facts, dma=names[facts.dma]) for s, facts in data.stations.items()}
    data = replace(data, stations=table)
    run = auction.run(data, stage_channels=[16, 18], checker="greedy", vhf=True)
    run.save(tmp_path / "run")
    page = visit(tmp_path / "run")
    page.click("#areas th:has-text('Stations')")
    for shown, area in ((NASTY, NASTY), ("No area", "")):
        page.locator("#areas tbody tr").filter(has_text=shown).locator("button").press("Enter")
        assert lit_stations(page) == [s for s, facts in table.items() if facts.dma == area]
        assert page.inner_text("#story h3") == shown
    dearest = max(run.payments, key=run.payments.get)
    page.locator("#winners tbody td.number").first.click()
    assert page.inner_text("#story h3") == f"SYN-{dearest} ({dearest})"
    assert 0 <= page.locator("#map").bounding_box()["y"] < 700
    page.locator("#stages tbody tr").first.click()
    assert page.inner_text("#round-label").startswith(f"Stage 1, round {run.stages.rounds[0]}:")


def test_call_signs_stay_text_in_csv(run):
    assert records(run / "stations.csv")[0]["call_sign"] == "'" + NASTY
    assert auction.load_run(run).stations.call_sign[0] == NASTY


@pytest.mark.slow
def test_the_study_page(visit, town, tmp_path):
    treatments = (
        f"[treatments.a]\n[treatments.\"{NASTY.replace(chr(34), '')}\"]\nchecker = 'greedy'"
    )
    (tmp_path / "s.toml").write_text(
        f"data = '{town}'\nmax_channel = 18\nseeds = [1, 2]\n{treatments}"
    )
    auction.batch(tmp_path / "s.toml", tmp_path / "out", workers=1)
    page = visit(tmp_path / "out")
    assert page.locator("#runs tbody tr").count() == 4
    assert page.locator("img").count() == 4
    assert page.locator("#areas th").all_inner_texts() == ["Area", "a", NASTY.replace('"', "")]
    assert page.locator("#comparison td").first.inner_text() == NASTY.replace('"', "")


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"mechanism": "vcg"}, {"budget": 1}])
def test_vcg_and_cancelled_runs_have_pages(visit, tmp_path, settings):
    line = ROOT / "data" / "three-stations"
    play = auction.vcg if "mechanism" in settings else auction.run
    play(line, values=line / "values.csv", **settings).save(tmp_path / "run")
    assert visit(tmp_path / "run").locator("#map path").count() == 3


@pytest.mark.slow
def test_plots_come_as_figures_and_files(cli, run, tmp_path):
    names = {"map", "areas", "clock", "cost", "payments", "channels", "methods"}
    assert set(auction.plots(run)) == names
    for kind, start in (("png", b"\x89PNG"), ("svg", b"<?xml")):
        assert cli("auction", "report", run, "--out", "page.html", "--plots", kind).code == 0
        assert all((tmp_path / f"plots/{n}.{kind}").read_bytes().startswith(start) for n in names)
    (tmp_path / "mine.html").write_text("mine")
    assert "is not a report" in cli("auction", "report", run, "--out", "mine.html").refusal


@pytest.fixture(scope="module")
def coast(town, tmp_path_factory):
    """The town, as if it were real and near New York, with one station in Hawaii."""
    data, folder = repacker.load(town), tmp_path_factory.mktemp("coast") / "run"
    places = {s: (40 + s % 5 / 3, -76 + s // 5 / 2) for s in data.stations} | {1: (21.3, -157.8)}
    moved = {s: replace(data.stations[s], latitude=y, longitude=x) for s, (y, x) in places.items()}
    auction.run(replace(data, stations=moved, synthetic=False), max_channel=18).save(folder)
    return folder


def world(page):
    return page.evaluate("(m => [m.a, m.e])(document.getElementById('world').getCTM())")


@pytest.mark.slow
def test_only_real_markets_get_outlines(visit, run, coast):
    page = visit(run)
    assert page.locator("#map polygon").count() == 0
    assert page.locator("#map path.timeout").count() == auction.load_run(run).summary["winners"]
    page = visit(coast)
    assert page.locator("#map polygon.state").count() > 48
    assert page.locator("#map text").all_text_contents() == ["Hawaii"]
    assert "US Census Bureau" in page.inner_text("body")


@pytest.mark.slow
def test_the_map_moves_by_keyboard_mouse_and_touch(visit, coast):
    page = visit(coast)
    page.locator("#map").press("0")
    scale, left = home = world(page)
    page.locator("#map").press("ArrowLeft")
    assert world(page) == pytest.approx([scale, left + 60])
    page.locator("#map").press("+")
    assert world(page)[0] == pytest.approx(1.6 * scale)
    page.click("#zoom-home")
    assert world(page) == home
    page.hover("#map")
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.down()
    page.mouse.move(x + 40, y)
    page.mouse.up()
    assert world(page)[1] == pytest.approx(left + 40, abs=1)
    touch = page.context.new_cdp_session(page)
    for kind, apart in (("touchStart", 30), ("touchMove", 45), ("touchMove", 60), ("touchEnd", 0)):
        points = [{"x": x + side * apart, "y": y, "id": side + 1} for side in (-1, 1) if apart]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert world(page)[0] == pytest.approx(2 * scale, rel=0.05)
    page.mouse.wheel(0, -400)
    page.wait_for_function(f"document.getElementById('world').getCTM().a > {3 * scale}")


@pytest.mark.slow
def test_choosing_a_station_tells_its_story_and_lights_its_blockers(visit, town, coast, run):
    page, outcome = visit(coast), auction.load_run(coast)
    station = max(outcome.payments)
    story = auction.explain(town, outcome, station)
    page.fill("#search", str(station))
    page.keyboard.press("Enter")
    assert f"was paid ${story.payment:,}" in page.inner_text("#story")
    lit = page.locator("#marks path[data-lit] title").all_text_contents()
    assert lit_stations(page) == sorted([station, *story.core])
    page.locator("#map").press("Escape")
    assert page.locator("[data-lit]").count() == 0
    page.click("#map")  # whose centre the search left on the station
    assert page.locator("#marks path[data-lit] title").all_text_contents() == lit
    page = visit(run)
    page.fill("#search", "onerror")
    page.keyboard.press("Enter")
    assert page.inner_text("#story h3").startswith(NASTY)
    assert page.title().startswith("Clock auction")


def test_a_comparison_has_both_auctions_side_by_side(visit, cli, tmp_path):
    line = ROOT / "data" / "three-stations"
    words = ("compare", line, "--values", line / "values.csv", "--clock", "continuous")
    cli("auction", *words, "--out", "both")
    page = visit(tmp_path / "both")
    costs = page.locator("#sides tr", has_text="Cost").first.locator("td").all_text_contents()
    assert costs == ["$800,000", "$1,100,000"]
    assert page.locator(".answers .figure").all_inner_texts() == ["$800k", "$1.1m", "0.73", "1.00"]
    page.click("#winners tbody tr:has-text('EAST')")
    assert "Under VCG: It went off the air, and was paid $600,000" in page.inner_text("#story")
    page.click("#areas tbody tr")
    assert "VCG paid $1.1m to 2 winners here" in page.inner_text("#story")
    assert page.locator("#winners tbody tr").count() == 2
    assert cli("auction", *words, "--out", "both", "--overwrite").code == 0
