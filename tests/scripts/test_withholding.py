import subprocess

import pytest

import auction
from tests.scripts.results.pages import block_from
from tests.support import ROOT, command


@pytest.mark.slow
def test_the_best_owner_of_a_region_is_tried_again_on_fresh_seeds(shared, tmp_path):
    folders = (shared / "fcc" / "oklahoma-2015", shared / "fcc" / "records")
    out = tmp_path / "withholding"
    words = command("scripts.withholding", *folders, "--seeds", 2, "--out", out)
    subprocess.run(words, cwd=ROOT, check=True)
    search, fresh = (auction.load_study(out / part) for part in ("search", "fresh"))
    assert set(fresh.withholding.owner) == {search.withholding.owner[0]}
    assert (search.seeds, fresh.seeds) == ([1, 2], list(range(101, 111)))
    best = search.gains[0]
    block = block_from(tmp_path, "withholding")
    assert f"withholding {best['withheld']}, $m" in block
    assert f"| 1-2 | {best['gain'] / 1e6:.0f} (" in block
