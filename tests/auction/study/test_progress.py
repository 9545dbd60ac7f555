from tests.auction.study.studies import write_study


def test_a_log_gets_a_plain_line_for_each_run(cli, town, tmp_path):
    study = write_study(tmp_path, town, [1, 2], "[treatments.a]")
    lines = cli("auction", "batch", study, "--out", "out", "--workers", 1).err.split("\n")
    assert lines[1:] == [*(f"{n} of 2: treatment 'a', seed {n} finished" for n in (1, 2)), ""]
