from dataclasses import replace

import pytest

import auction
import repacker
from tests.support import co_channel, market


def test_an_ambiguous_call_sign_gets_its_matches(tmp_path):
    signs = {1: "WABC-TV", 2: "WABC-CD"}
    inputs = market(tmp_path, co_channel({1: [14], 2: [15]}), {1: 5, 2: 6}, call_sign=signs)
    run = auction.run(**inputs)
    with pytest.raises(repacker.InputError, match=r"ambiguous; .* WABC-TV \(1\), WABC-CD \(2\)"):
        auction.explain(inputs["data"], run, "wabc")
    assert auction.explain(inputs["data"], run, "wabc-cd").facility_id == 2


@pytest.mark.parametrize(
    ("asked", "why"),
    [
        ("kddd", r"KDDD \(2\) is a VHF station, on channel 7, which takes no part without --vhf"),
        (2, "is a VHF station"),
        (3, "station 3 has no row in the station table"),
    ],
)
def test_a_station_outside_the_run_is_no_typing_mistake(tmp_path, asked, why):
    small, signs = co_channel({1: [14], 2: [7], 3: [15]}), {1: "KDDD-CD", 2: "KDDD"}
    given = market(tmp_path, small, {1: 5}, homes={2: 7}, call_sign=signs)
    data = replace(given["data"], stations={s: given["data"].stations[s] for s in signs})
    with pytest.raises(repacker.InputError, match=why):
        auction.explain(data, auction.run(data, values=given["values"]), asked)
