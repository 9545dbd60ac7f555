import pytest

from scripts.markdown import mean_and_range


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        ([1, 2, 4], "2.3 (1-4)"),
        ([1.0, 2.5], "1.8 (1.0-2.5)"),
        ([3, 3], "3"),
        ([-2.0, -0.01], "-1.0 (-2.0 to 0.0)"),
    ],
)
def test_a_mean_has_its_range_unless_every_seed_agrees(figures, text):
    assert mean_and_range(figures) == text
