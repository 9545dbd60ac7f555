import pytest

import auction
from auction.settings.setting_checks import checked_settings
from repacker import InputError


@pytest.mark.parametrize(
    "revenues",
    ["19,768,437,378", "$19,768,437,378.00", "500,250", "2e9,1,500,125", [19, 768, 437, 378]],
)
def test_revenues_with_thousands_commas_are_refused(revenues):
    with pytest.raises(InputError, match="commas separate the revenues"):
        checked_settings({"revenues": revenues})


@pytest.mark.parametrize(
    ("revenues", "meant"),
    [
        ("0,2e9", (0, 2 * 10**9)),
        ("5,100e7", (5, 10**9)),
        ("500, 250", (500, 250)),
        (["1,500,250"], (1_500_250,)),
    ],
)
def test_other_revenues_are_read(revenues, meant):
    assert checked_settings({"revenues": revenues})["revenues"] == meant


def test_a_budget_that_could_be_read_two_ways_is_refused():
    with pytest.raises(InputError, match="ambiguous"):
        checked_settings({"budget": "500.000"})


def test_a_choice_may_be_in_any_letter_case(town):
    assert auction.run(town, scoring="FCC").summary["settings"]["scoring"] == "fcc"
