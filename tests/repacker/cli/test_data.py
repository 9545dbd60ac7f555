import repacker
from tests.support import ROOT, contents

LINE = ROOT / "data" / "three-stations"


def test_subset_follows_links(cli, tmp_path):
    (tmp_path / "ids.txt").write_text("3\n")
    for name, flags, expected in (
        ("a", ("--city", "west"), (1,)),
        ("b", ("--city", "West", "--links", 1), (1, 2)),
        ("c", ("--dma", "line"), (1, 2, 3)),
        ("d", ("--only", "ids.txt", "--links", 1), (2, 3)),
    ):
        assert cli("repacker", "subset", LINE, *flags, "--out", name).code == 0
        cut = repacker.load(tmp_path / name)
        assert cut.constraints.stations == tuple(cut.stations) == expected
        assert cut.constraints.count == len(expected) - 1
    assert "'west'?" in cli("repacker", "subset", LINE, "--city", "wests", "--out", "e").refusal


def test_generate_repeats_and_replaces_only_its_own_files(cli, tmp_path):
    for name in "ab":
        assert cli("repacker", "generate", "--stations", 20, "--out", name).code == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert cli("repacker", "info", "a", "--json").json["stations"] == 20
    (tmp_path / "a" / "thesis.tex").write_text("mine")
    assert "did not write" in cli("repacker", "generate", "a", "--overwrite").refusal
