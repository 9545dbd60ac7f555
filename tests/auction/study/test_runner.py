import pytest

import auction


@pytest.mark.slow
def test_a_study_that_changes_loses_its_old_report(cli, town, tmp_path):
    (tmp_path / "s.toml").write_text(f"data = '{town}'\nmax_channel = 18\n[treatments.a]")
    batch = ("auction", "batch", "s.toml", "--out", "out", "--workers", 1, "--seeds")
    cli(*batch, 1)
    page = auction.write_report(tmp_path / "out", plots="svg")
    (tmp_path / "out/plots/mine.svg").write_text("mine")
    cli(*batch, 1)
    assert page.exists()
    assert "`auction report` writes a new one" in cli(*batch, 2).err
    assert not page.exists()
    assert [file.name for file in (tmp_path / "out/plots").iterdir()] == ["mine.svg"]
    page.write_text("mine")
    cli(*batch, 3)
    assert page.read_text() == "mine"
