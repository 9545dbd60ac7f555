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


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stations", "FacID,Channel,Ch\n87,20,20\n125,21,9\n"),
        ("stations", "id,FacID,Channel\n87,87,20\n2,125,21\n"),
        ("values", "FacID,UHFValue,Value\n87,5,5.0\n125,6,7\n1328,1,1\n"),
    ],
)
def test_two_columns_that_differ_are_refused(tmp_path, name, text):
    with pytest.raises(InputError, match=rf"{name}.csv:3: the columns .* differ"):
        meaning(write(tmp_path, **{name: text}), tmp_path / "values.csv")


def test_a_plan_with_two_channel_columns(tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("FacID,Station,Channel,Ch\n87,KAAA,14,14.0\n")
    assert read_plan(plan) == {87: 14}
    for other in ("Ch", "New Channel"):
        plan.write_text(f"FacID,Channel,{other}\n87,14,15\n")
        with pytest.raises(InputError, match="differ"):
            read_plan(plan)


def test_the_scaled_volume_is_preferred_aloud(tmp_path):
    data = load(write(tmp_path, stations="FacID,Channel,Volume,Scaled Volume\n87,20,3,50\n"))
    assert data.stations[87].volume == 50
    assert data.notices == ("stations.csv: read the column 'Scaled Volume', not 'Volume'",)
