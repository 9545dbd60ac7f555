"""A plan is never read from one of two candidate columns in silence."""

import warnings

import pytest

from repacker import InputError, read_plan
from tests.support import ROOT, records


def test_a_plan_with_two_channel_columns(tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("FacID,Station,Channel,Ch\n87,KAAA,14,14.0\n")
    assert read_plan(plan) == {87: 14}
    for other in ("Ch", "New Channel"):
        plan.write_text(f"FacID,Channel,{other}\n87,14,15\n")
        with pytest.raises(InputError, match="differ"):
            read_plan(plan)


NEW_CHANNELS = [
    *("Proposed Channel", "Assigned Channel", "ch_new", "NewCh", "Repacked", "Channel (after)"),
    *("Post Channel", "Assignment", "proposedchannel", "Final RF"),
]


@pytest.mark.parametrize("heading", [*NEW_CHANNELS, "Channel B", "Alt Ch"])
def test_a_plan_with_a_second_channel_is_refused(saved, heading):
    with pytest.raises(InputError, match=r"file.csv:3: the columns .* differ"):
        read_plan(saved(f"Station,Channel,{heading}\n1,14,14\n2,15,14\n"))


@pytest.mark.parametrize("old", ["Old Channel", "Current Ch", "Pre-Auction Channel", "PC"])
@pytest.mark.parametrize("new", ["Channel", *NEW_CHANNELS])
def test_a_new_channel_beside_an_old_one_is_read(saved, old, new):
    notices = []
    assert read_plan(saved(f"FacID,{old},{new}\n1,40,14\n2,41,15\n"), notices) == {1: 14, 2: 15}
    assert notices == []


def test_an_unknown_column_of_channels_is_named(saved):
    with pytest.warns(UserWarning, match="'Kanal' looks like channels too"):
        assert read_plan(saved("FacID,Channel,Kanal\n1,14,20\n")) == {1: 14}


@pytest.mark.parametrize("blank", ["", "n/a", "NA", "-"])
def test_a_blank_channel_is_said_to_be_off_the_air(saved, blank):
    with pytest.warns(UserWarning, match=r"1 station \(2\) without a channel, read as off the air"):
        assert read_plan(saved(f"FacID,Channel\n1,14\n2,{blank}\n")) == {1: 14}


@pytest.mark.parametrize("run", ["1/run", "1/vhf/run", "2/run", "3/run"])
def test_a_runs_own_table_is_a_plan_without_doubts(run):
    folder = ROOT / "tests" / "auction" / "formats" / run
    on_air = [row for row in records(folder / "stations.csv") if row["channel"]]
    expected = {int(row["facility_id"]): int(row["channel"]) for row in on_air}
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert read_plan(folder) == expected != {}
