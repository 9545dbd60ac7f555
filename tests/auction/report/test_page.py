from pathlib import Path

import pytest

import auction
from tests.auction.markets import NASTY
from tests.support import ROOT

FORMAT_2 = ROOT / "tests" / "auction" / "formats" / "2"


@pytest.mark.slow
def test_the_run_page(visit, nasty_run):
    page, outcome = visit(nasty_run), auction.load_run(nasty_run)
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
def test_the_answer_comes_first_and_the_checker_last(visit, nasty_run):
    page = visit(nasty_run)
    parts = ["#what-was-run", ".answers", "#areas", "#map", "#winners", "#command", "#checker"]
    tops = [page.locator(part).bounding_box()["y"] for part in parts]
    assert tops == sorted(tops)
    cost = page.locator(".answers div").first.inner_text()
    assert "Rests on timeouts: 100.0%" in cost
    assert "not a result on the FCC's data" in cost
    assert not page.locator("#checker img").is_visible()
    page.click("#checker summary")
    assert page.locator("#checker img").is_visible()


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
def test_plots_come_as_figures_and_files(cli, nasty_run, tmp_path):
    names = {"map", "areas", "clock", "cost", "payments", "channels", "methods"}
    assert set(auction.plots(nasty_run)) == names
    for kind, start in (("png", b"\x89PNG"), ("svg", b"<?xml")):
        assert cli("auction", "report", nasty_run, "--out", "page.html", "--plots", kind).code == 0
        assert all((tmp_path / f"plots/{n}.{kind}").read_bytes().startswith(start) for n in names)
    (tmp_path / "mine.html").write_text("mine")
    assert "is not a report" in cli("auction", "report", nasty_run, "--out", "mine.html").refusal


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "load"), [("run", auction.load_run), ("study", auction.load_study)]
)
def test_a_result_in_memory_has_its_folders_page(kind, load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = auction.write_report(load(FORMAT_2 / kind))
    assert page == Path("report.html")
    assert page.read_bytes() == auction.write_report(FORMAT_2 / kind, "other.html").read_bytes()
