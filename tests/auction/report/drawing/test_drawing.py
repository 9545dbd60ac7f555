"""Plots and reports are the same whatever matplotlib's settings."""

import os
import subprocess
import sys

import matplotlib
import pytest

import auction
from tests.support import ROOT, command

FORMAT_2 = ROOT / "tests" / "auction" / "formats" / "2"
PERSONAL = {"text.usetex": True, "font.size": 30, "savefig.bbox": "tight", "svg.fonttype": "none"}


@pytest.fixture(scope="module")
def plain_page(tmp_path_factory):
    out = tmp_path_factory.mktemp("plain") / "plain.html"
    return auction.write_report(FORMAT_2 / "run", out).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    "backend", ["module://matplotlib_inline.backend_inline", "inline", "qtagg"]
)
def test_the_command_ignores_the_backend_and_the_rc_file(tmp_path, plain_page, backend):
    (tmp_path / "matplotlibrc").write_text("".join(f"{k}: {v}\n" for k, v in PERSONAL.items()))
    environment = os.environ | {"MPLBACKEND": backend, "MATPLOTLIBRC": str(tmp_path)}
    words = command("auction", "report", FORMAT_2 / "run", "--out", tmp_path / "theirs.html")
    subprocess.run(words, env=environment, check=True)
    assert (tmp_path / "theirs.html").read_bytes() == plain_page


@pytest.mark.slow
def test_the_users_backend_is_left_as_it_was(tmp_path):
    script = (
        f"import os, auction; auction.write_report({str(FORMAT_2 / 'run')!r}, 'page.html')\n"
        "import matplotlib; print(os.environ['MPLBACKEND'], matplotlib.get_backend())"
    )
    environment = os.environ | {"MPLBACKEND": "pdf"}
    said = subprocess.check_output([sys.executable, "-c", script], env=environment, cwd=tmp_path)
    assert said == b"pdf pdf\n"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["run", "study"])
def test_plots_show_inline_and_leave_the_settings_alone(kind, tmp_path):
    plain = [figure._repr_png_() for figure in auction.plots(FORMAT_2 / kind).values()]
    with matplotlib.rc_context(PERSONAL):
        figures = auction.plots(FORMAT_2 / kind)
        assert [figure._repr_png_() for figure in figures.values()] == plain
        assert {key: matplotlib.rcParams[key] for key in PERSONAL} == PERSONAL
    assert all(image.startswith(b"\x89PNG") for image in plain)
    assert figures._repr_html_().count("<img") == len(plain) > 1
