import pytest

from auction.study.reading.inheritance import inherited


@pytest.mark.parametrize(
    ("shared", "stated", "kept"),
    [
        ("value_model cash_flows", "values", "value_model cash_flows"),
        ("values", "value_model", ""),
        ("values", "bids", ""),
        ("values value_model", "value_model", "values value_model"),
        ("bids value_model", "values", ""),
        ("bids", "values value_model", "bids"),
        ("checker", "checker_command", ""),
    ],
)
def test_sources_of_values_yield_or_combine(shared, stated, kept):
    tables = [dict.fromkeys(keys.split(), "given") for keys in (shared, stated)]
    assert list(inherited(*tables)) == kept.split()
