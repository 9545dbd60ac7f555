import json

import pytest


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--max-channel 3", "impossible target"),
        ("--max-channel 29 --clear-mhz 84", "cannot be used together"),
        ("--clear-mhz 85", "not on the band plan"),
        ("--max-channel 30 --final-max-channel 36", "channel 30 is not on the band plan"),
        ("--max-channel 36 --final-max-channel 29", "below the first"),
        ("--final-max-channel 36 --revenues 1e9,2e9", "too few revenues"),
        ("--revenues 1,000,000", "commas separate the revenues"),
        ("--early-stopping", "needs --revenues"),
        ("--vhf --clock continuous", "needs --clock rounds"),
        ("--values v.csv --bids b", "cannot be used together without --value-model"),
        ("--scoring rules.py", "give your own scoring as FILE.py:NAME"),
        ("--scoring absent.py:rule", "absent.py: cannot be read"),
        ("--scoring unifrom", "did you mean 'uniform'"),
        ("--option power=1", "nothing takes the option power"),
        ("--option power", "takes NAME=VALUE"),
        ("--option a=1 --option a=2", "given twice"),
        ("--option rng=1", "cannot be an option"),
        ("--option a=nan", "must be a finite number"),
        ("--budget -5", "budget -5 is outside"),
        ("--opening-price 0", "opening_price must be a number above 0"),
        ("--opening-price nan", "opening_price must be"),
        ("--value-scale 1e-30", "value_scale must be a number above 0"),
        ("--participation 50", "participation must be a number from 0 to 1, not 50"),
        ("--population-exponent -1", "population_exponent must be"),
        ("--interference-exponent 1 --scoring uniform", "and so does --scoring uniform"),
        ("--decrement 100", "below 100"),
        ("--min-decrement 0", "min_decrement must be a number above 0"),
        ("--decrement 0.01 --min-decrement 0.01", "limit of 5,000 rounds"),
        ("--decrement 0 --raise-clock", "needs a --decrement above 0"),
        ("--decrement 2 --clock continuous", "needs --clock rounds"),
        ("--stage-channels 33,29", "a rising list"),
        ("--stage-channels 29,29", "a rising list"),
        ("--stage-channels 13,29", "a rising list"),
        ("--stage-channels 29,x", "a rising list"),
        ("--stage-channels 29,33 --max-channel 29", "cannot be used together"),
        ("--stage-channels 29,33 --revenues 1e9", "too few revenues"),
        ("--chekcer sat", "--checker"),
    ],
)
def test_bad_flags_are_refused_before_the_data_is_opened(cli, tmp_path, flags, cause):
    assert cause in cli("auction", "run", "missing", *flags.split()).refusal
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("flag", ["--minimize-moves", "--minimise-moves"])
def test_both_spellings_minimize_the_moves(cli, town, flag):
    said = cli("auction", "run", town, flag, "--effort", "draft", "--json")
    summary = json.loads(said.out)
    assert summary["settings"]["minimise_moves"] is True
    assert summary["moved_bound"] <= summary["moved_stations"]
