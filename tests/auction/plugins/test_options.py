import pytest

from auction.plugins.options import checked_options, option_text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.8", 0.8),
        (".5", 0.5),
        ("3", 3),
        ("true", True),
        ("False", False),
        ("New York", "New York"),
    ],
)
def test_a_value_is_read_as_it_was_meant(text, value):
    (read,) = checked_options([f"my-option={text}"]).items()
    assert (read, type(read[1])) == (("my_option", value), type(value))


@pytest.mark.parametrize(
    "value", [1e-9, -3, False, None, "a=b", "7", "true", " x", [1, ["a"]], {"k": 1}]
)
def test_a_value_is_written_so_that_it_reads_back(value):
    assert checked_options([f"x={option_text(value)}"]) == {"x": value}
