import auction


def test_an_unproved_cost_is_printed_only_as_an_interval(cli, town, tmp_path):
    said = cli("auction", "vcg", town, "--max-channel", 18, "--time-limit", 0.001, "--out", "run")
    low, high = auction.load_run(tmp_path / "run").summary["cost_bounds"]
    assert low < high
    for shown in said.out, auction.write_report("run").read_text():
        assert f"${low:,} to ${high:,}" in shown
    assert f"Cost              ${low:,} to" in said.out


def test_moved_stations_populations_are_not_called_people(cli, town):
    said = cli("auction", "run", town, "--minimise-moves", "--effort", "quick").out
    assert "a viewer counting once for each station" in said
    assert "people" not in said
