import subprocess

import pytest

import auction
from tests.support import ROOT, command


@pytest.mark.slow
def test_the_best_owner_of_a_region_is_tried_again_on_fresh_seeds(shared, tmp_path):
    folders = (shared / "fcc" / "oklahoma-2015", shared / "fcc" / "records")
    words = command("scripts.withholding", *folders, "--seeds", 2, "--out", tmp_path)
    subprocess.run(words, cwd=ROOT, check=True)
    search, fresh = (auction.load_study(tmp_path / part) for part in ("search", "fresh"))
    assert set(fresh.withholding.owner) == {search.withholding.owner[0]}
    assert (search.seeds, fresh.seeds) == ([1, 2], list(range(101, 111)))
