"""The map and its stories, used in a browser as a reader would."""

import random
from dataclasses import replace

import pytest

import auction
import repacker
from auction.report.station_map import map_data
from tests.auction.markets import NASTY
from tests.support import co_channel, market

# For each mark in view: its station, its center, and the station that is drawn on top there.
MARKS_IN_VIEW = """() => {
  const box = document.getElementById("map").getBoundingClientRect();
  return [...document.querySelectorAll("#marks path")].map((mark) => {
    const { e: x, f: y } = mark.getScreenCTM();
    return { name: mark.textContent, x, y, top: document.elementFromPoint(x, y)?.textContent };
  }).filter(({ x, y }) => x > box.left && x < box.right && y > box.top && y < box.bottom);
}"""


def run_with(town, folder, change):
    data = repacker.load(town)
    table = {s: replace(facts, **change(s)) for s, facts in data.stations.items()}
    run = auction.run(replace(data, stations=table), max_channel=17, checker="greedy")
    run.save(folder)
    return run


def clicked(page, x, y):
    page.mouse.click(x, y)
    return page.inner_text("#story h3")


@pytest.mark.slow
@pytest.mark.parametrize("degrees_apart", [0, 0.05])
def test_every_mark_of_a_crowded_market_opens_its_own_station(visit, town, tmp_path, degrees_apart):
    rng = random.Random(1)

    def near_one_tower(_):
        north, east = (rng.uniform(0, degrees_apart) for _ in range(2))
        return {"latitude": 34.2 + north, "longitude": -118.1 + east}

    run = run_with(town, tmp_path / "run", near_one_tower)
    page = visit(tmp_path / "run")
    page.locator("#map").scroll_into_view_if_needed()
    for key in ("0", "+"):
        page.locator("#map").press(key)
        marks = page.evaluate(MARKS_IN_VIEW)
        assert len(marks) == len(run.stations)
        assert [clicked(page, m["x"], m["y"]) for m in marks] == [m["name"] for m in marks]


@pytest.mark.slow
def test_where_marks_still_overlap_the_one_on_top_wins(visit, town, tmp_path):
    """Seen from so far away, the marks are too close to be fanned out in full."""
    far_apart = {"latitude": 34, "longitude": -118}
    run_with(town, tmp_path / "run", lambda s: far_apart | {"longitude": -118 + 45 * (s == 1)})
    page = visit(tmp_path / "run")
    page.locator("#map").scroll_into_view_if_needed()
    marks = page.evaluate(MARKS_IN_VIEW)
    assert any(mark["top"] != mark["name"] for mark in marks)
    for mark in marks:
        assert clicked(page, mark["x"], mark["y"]) == mark["top"]
        page.keyboard.press("Escape")


@pytest.mark.slow
@pytest.mark.parametrize("step", [1, 2])
def test_a_station_without_coordinates_is_found_and_has_a_story(visit, town, tmp_path, step):
    blank = {"latitude": None, "longitude": None}
    run = run_with(town, tmp_path / "run", lambda s: {} if s % step else blank)
    page = visit(tmp_path / "run")
    assert page.locator("#map").count() == (step > 1)
    unplaced = run.stations[run.stations.latitude.isna()].groupby("outcome").head(1)
    assert set(unplaced.outcome) == {"winner", "repacked"}
    for row in unplaced.itertuples():
        page.fill("#search", row.call_sign)
        page.keyboard.press("Enter")
        opening = auction.explain(town, run, row.facility_id).lines[0]
        assert page.locator("#story p").first.inner_text() == opening
        page.click(f"#areas tbody tr:has-text('{row.area}')")
        page.click(f"#story button:has-text('({row.facility_id})')")
        assert page.locator("#story p").first.inner_text() == opening


@pytest.mark.slow
def test_the_keyboard_follows_a_story_and_comes_back(visit, town, tmp_path):
    run = run_with(town, tmp_path / "run", lambda _: {})
    page = visit(tmp_path / "run")
    focused = "document.activeElement.closest('#story, #winners, #search')?.id"
    page.locator("#winners tbody button").first.press("Enter")
    assert page.evaluate(focused) == "story"
    paid = f"won. It went off the air, and was paid ${max(run.payments.values()):,}."
    assert paid in page.locator("#story p").first.inner_text()
    for key in ("Tab", "Enter", "Tab", "Enter"):  # to its area, and on to a winner there
        page.keyboard.press(key)
        assert page.evaluate(focused) == "story"
    page.keyboard.press("Escape")
    assert page.evaluate(focused) == "winners"


@pytest.mark.slow
def test_an_earlier_stages_impairing_station_is_on_the_map(visit, tmp_path):
    """Stations 1 and 2 stay out. Only in the second stage is there a channel for each."""
    small = co_channel({1: [14, 15], 2: [14, 15], 3: [14, 15]})
    places = {"latitude": {1: 40, 2: 41, 3: 42}, "longitude": dict.fromkeys((1, 2, 3), -100)}
    given = market(tmp_path, small, {1: 10**8, 2: 10**8, 3: 5}, **places)
    run = auction.run(**given, stage_channels=[14, 15])
    run.save(tmp_path / "run")
    page = visit(tmp_path / "run")
    assert page.locator("#map path.impairing").count() == 0
    page.locator("#stages tbody tr").first.click()
    (name,) = page.locator("#map path.impairing title").all_text_contents()
    ((station,), ()) = run.evidence["impairing"]
    assert name.endswith(f"{station}")
    assert "In stage 1 it was impairing" in auction.explain(given["data"], run, station).text


@pytest.mark.slow
def test_a_call_sign_without_its_suffix_is_the_first_match(visit, town, tmp_path):
    signs = {1: "WRCF-CD", 2: "WRC-TV"}
    run_with(town, tmp_path / "run", lambda s: {"call_sign": signs.get(s, "")})
    page = visit(tmp_path / "run")
    page.fill("#search", "wrc")
    assert page.locator("#matches button").all_inner_texts() == ["WRC-TV (2)", "WRCF-CD (1)"]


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
def test_only_real_markets_get_outlines(visit, nasty_run, coast):
    page = visit(nasty_run)
    assert page.locator("#map polygon").count() == 0
    assert (
        page.locator("#map path.timeout").count() == auction.load_run(nasty_run).summary["winners"]
    )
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
def test_choosing_a_station_tells_its_story_and_lights_its_blockers(visit, town, coast, nasty_run):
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
    page = visit(nasty_run)
    page.fill("#search", "onerror")
    page.keyboard.press("Enter")
    assert page.inner_text("#story h3").startswith(NASTY)
    assert page.title().startswith("Clock auction")


def test_a_model_with_real_places_has_outlines(town):
    data = repacker.load(town)
    assert map_data(auction.run(data))["mainland"] == []
    table = {station: replace(facts, dma="Tulsa, OK") for station, facts in data.stations.items()}
    assert map_data(auction.run(replace(data, stations=table)))["mainland"]


@pytest.mark.slow
def test_the_page_opens_with_the_ledger_and_a_failed_stage_is_on_the_map(visit, town, tmp_path):
    given = {"stage_channels": [16, 18], "spectrum_value": 10**9, "impairment_cost": 2}
    run = auction.run(town, **given, reserve_price=8)
    assert run.summary["cancelled"]
    run.save(tmp_path / "run")
    page = visit(tmp_path / "run")
    assert (
        page.locator("#stages").bounding_box()["y"] < page.locator(".answers").bounding_box()["y"]
    )
    cells = page.locator("#stages tbody tr:first-child td.number").all()
    revenue, payments, fixed, impairment, left = (
        int(c.get_attribute("data-value")) for c in cells[2:7]
    )
    assert revenue - payments - fixed - impairment == left == run.stages.net_revenue[0]
    assert impairment > 0
    assert page.locator("img[alt*='revenue curve']").count() == 1

    page.click("#stage-1 summary")
    page.locator("#stage-1 tbody tr").first.click()
    area = run.rows["stage_areas"][0]
    assert page.inner_text("#story h3") == area["area"]
    assert f"to {area['winners']} winners here" in page.inner_text("#story")
    assert page.locator("#story button").count() == area["winners"]
    assert page.locator("#map path.winner").count() == run.stages.winners[0]
    assert page.locator("#map path.impairing").count() == run.stages.impairing[0] > 0
