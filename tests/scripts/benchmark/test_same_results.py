from scripts.benchmark.same_results import compare_folders


def test_files_that_differ_or_are_missing_are_named_and_times_are_left_out(tmp_path):
    ours = tmp_path / "ours"
    theirs = tmp_path / "theirs"
    for folder in (ours, theirs):
        folder.mkdir()
        (folder / "stations.csv").write_text("1")
        (folder / "timing.json").write_text(folder.name)
    assert compare_folders(ours, theirs) == [1, "the same"]

    (theirs / "stations.csv").write_text("2")
    (theirs / "checks.csv").touch()
    assert compare_folders(ours, theirs) == [1, "DIFFERENT: checks.csv, stations.csv"]
