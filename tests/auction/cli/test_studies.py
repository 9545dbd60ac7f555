from tests.auction.study.studies import write_sweep


def test_a_dry_run_counts_and_writes_nothing(cli, swept, town, tmp_path):
    study = write_sweep(tmp_path, town)
    assert cli("auction", "batch", study, "--dry-run", "--out", "new").out.startswith("12 runs")
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]
    said = cli("auction", "batch", study, "--dry-run", "--out", swept, "--seeds", 3, "--json")
    assert said.json == {"runs": 18, "designs": 6, "seeds": 3, "finished": 12, "fresh_runs": 8}
    assert "--out is needed" in cli("auction", "batch", study).refusal
