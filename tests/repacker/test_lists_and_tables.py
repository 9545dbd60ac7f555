"""Lists and tables: the published ones load as they are, and a doubtful one is refused."""

import pytest

from tests.repacker.test_inputs import write


@pytest.mark.parametrize("text", ["87,125\n1328,15\n", "87 125\n1328 15\n", "87\n125;1328\n"])
def test_a_bare_list_with_a_second_column_is_refused(cli, tmp_path, text):
    data = write(tmp_path / "data")
    (tmp_path / "ids").write_text(text)
    for words in (("repacker", "check", data, "--only"), ("auction", "run", data, "--withhold")):
        assert "ids:2: has several rows and columns" in cli(*words, "ids").refusal


@pytest.mark.parametrize("text", ["87,125\n", "87\n125\n", "FacID,Ch\n87,1328\n125,14\n"])
def test_a_row_a_column_or_a_headed_table_is_a_list(cli, tmp_path, text):
    (tmp_path / "ids").write_text(text)
    said = cli("repacker", "check", write(tmp_path / "data"), "--only", "ids", "--json")
    assert set(said.json["plan"]) == {"87", "125"}


def test_verify_does_not_pass_a_plan_without_channels(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("FacID,Ch\n87,\n125,NA\n")
    assert (
        "nothing to check" in cli("repacker", "verify", write(tmp_path / "d"), "plan.csv").refusal
    )
