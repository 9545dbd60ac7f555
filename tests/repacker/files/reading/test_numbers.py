import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from repacker import InputError
from repacker.files.reading import numbers
from tests.repacker.files.samples import meaning, write


def test_a_number_that_could_be_read_two_ways_is_refused(tmp_path):
    data = write(tmp_path, values="FacID;UHFValue\n87;1.234\n125;3\n1328;4\n")
    with pytest.raises(InputError, match=r"values.csv:2: .*ambiguous"):
        meaning(data, data / "values.csv")


@given(st.integers(0, 10**12))
def test_amounts_survive_any_spelling(n):
    spellings = [(f"${n:,}", "."), (f"{n}.0", None), (f"{n:,}.00".replace(",", " "), None)]
    spellings.append((f"{n:,}".replace(",", ".") + ",00", None))
    assert {numbers.number(text, mark) for text, mark in spellings} == {n}


@pytest.mark.parametrize("others", ['"250,000"', '"$1,250,000"', "250 000", "250000"])
@pytest.mark.parametrize(("setting", "heading"), [("values", "UHFValue"), ("volumes", "Volume")])
def test_fifty_or_fifty_thousand_is_refused(saved, tmp_path, setting, heading, others):
    file = saved(f"FacID,{heading}\n87,{others}\n125,50.000\n1328,7\n")
    with pytest.raises(InputError, match=r"file.csv:3: .*'50.000' is ambiguous"):
        auction.run(write(tmp_path / "data"), **{setting: file})


def test_three_decimals_throughout_are_decimals(saved, tmp_path):
    file = saved('FacID,UHFValue\n87,"250,000.000"\n125,50.000\n1328,7.125\n')
    assert list(auction.run(write(tmp_path / "data"), values=file).stations.value) == [
        250_000,
        50,
        7,
    ]
