import pytest

from repacker import InputError, load
from tests.repacker.files.samples import forbidden


def read(folder, rows, channels, **flags):
    domain = ",".join(map(str, channels))
    (folder / "Domain.csv").write_text("".join(f"DOMAIN,{s},{domain}\n" for s in (1, 2, 3)))
    (folder / "Interference_Paired.csv").write_text(rows.replace(" ", "\n"))
    return load(folder, **flags)


@pytest.mark.parametrize(
    ("rows", "channels", "layout", "pairs"),
    [
        ("CO,14,14,1,2 ADJ+1,14,15,1,2", (14, 15, 16), "explicit", {(14, 14), (14, 15)}),
        ("ADJ-2,16,14,1,2", (14, 15, 16), "explicit", {(16, 14)}),
        ("CO,14,51,1,2", (13, 14, 15), "bands", {(14, 14), (15, 15)}),
        ("ADJ+1,2,6,1,2", range(2, 8), "bands", {(3, 2), (4, 3), (6, 5)}),
        ("CO,14,15,1,2", (14, 15, 16), "compact", {(14, 14), (15, 15)}),
        ("ADJ+1,14,14,1,2", (14, 15, 16), "compact", {(14, 14), (14, 15), (15, 15)}),
        (
            "ADJ+2,14,14,1,2",
            (14, 15, 16, 17),
            "compact",
            {(14, 16), (14, 15), (15, 16), (14, 14), (15, 15), (16, 16)},
        ),
    ],
)
def test_what_a_row_forbids(tmp_path, rows, channels, layout, pairs):
    data = read(tmp_path, rows, channels)
    assert data.layout == layout
    assert forbidden(data.constraints) == {(1, a, 2, b) for a, b in pairs}


def test_peers_are_not_bound_to_each_other(tmp_path):
    data = read(tmp_path, "CO,14,14,1,2,3", [14])
    assert forbidden(data.constraints) == {(1, 14, 2, 14), (1, 14, 3, 14)}


def test_the_layout_can_be_overridden_but_not_contradicted(tmp_path):
    assert read(tmp_path, "ADJ+1,14,15,1,2", (14, 15, 16)).constraints.count == 1
    assert read(tmp_path, "ADJ+1,14,15,1,2", (14, 15, 16), layout="compact").constraints.count == 5
    with pytest.raises(InputError, match=r"Paired.csv:1: .*contradicts the bands layout"):
        read(tmp_path, "ADJ+2,14,16,1,2", (14, 15), layout="bands")


@pytest.mark.parametrize("top", [16, 29, 30, 36, 50, 69])
@pytest.mark.parametrize("vhf", ["", " CO,7,13,1,3 CO,2,6,1,3"])
def test_a_band_may_end_at_any_channel(tmp_path, top, vhf):
    rows = f"CO,14,{top},1,2 CO,14,{top},2,1 ADJ+1,14,{top},1,2{vhf}"
    guessed, told = (read(tmp_path, rows, (14, 15), layout=name) for name in (None, "bands"))
    for data in (guessed, told):
        assert forbidden(data.constraints) == {(1, 14, 2, 14), (1, 15, 2, 15), (1, 15, 2, 14)}
    assert ["ambiguous" in "".join(data.notices) for data in (guessed, told)] == [True, False]
    assert (1, 14, 2, 15) in forbidden(read(tmp_path, rows, (14, 15), layout="compact").constraints)


@pytest.mark.parametrize(
    ("rows", "layout", "ambiguous"),
    [
        ("CO,14,30,1,2", "bands", False),
        ("CO,14,30,1,2 ADJ-1,14,30,2,1", "bands", False),
        ("CO,14,30,1,2 CO,14,30,1,3 CO,14,30,2,3 ADJ+1,14,29,1,2", "compact", False),
        ("CO,21,30,1,2 ADJ+1,21,30,1,2", "compact", True),
        ("CO,14,30,1,2 CO,14,30,1,3 ADJ+1,14,30,2,3 CO,14,20,2,3", "compact", True),
    ],
)
def test_a_layout_that_could_mean_two_things_gets_a_warning(tmp_path, rows, layout, ambiguous):
    data = read(tmp_path, rows, (14, 15))
    assert (data.layout, "ambiguous" in "".join(data.notices)) == (layout, ambiguous)


def test_a_damaged_range_in_a_bands_file_is_an_error(tmp_path):
    with pytest.raises(InputError, match=":4: CO,14,15 contradicts the bands"):
        read(tmp_path, "CO,14,51,1,2 CO,14,51,1,3 ADJ+1,14,51,2,3 CO,14,15,2,3", (14, 15))


def test_one_bad_row_does_not_turn_a_file_into_another_layout(tmp_path):
    with pytest.raises(InputError, match=r":3: CO,14,15 contradicts the explicit"):
        read(tmp_path, "CO,14,14,1,2 ADJ+1,14,15,1,2 CO,14,15,1,3", (14, 15))


def test_satfcs_two_layouts_hold_the_same_constraints(shared):
    a, b = (load(shared / "fcc" / "satfc-formats" / name) for name in ("explicit", "compact"))
    assert (a.layout, b.layout) == ("explicit", "compact")
    assert forbidden(a.constraints) == forbidden(b.constraints) != set()
