import gc

import pytest

from repacker.support.garbage import seldom_collected


@pytest.fixture(autouse=True)
def restored_threshold():
    before = gc.get_threshold()
    yield
    gc.set_threshold(*before)


def test_the_callers_threshold_is_put_back_even_after_an_error():
    gc.set_threshold(123, 4, 5)
    with pytest.raises(KeyError), seldom_collected():
        assert gc.get_threshold()[0] > 100_000
        raise KeyError
    assert gc.get_threshold() == (123, 4, 5)


@pytest.mark.parametrize("callers", [0, 10**7])
def test_a_caller_who_collects_less_often_is_left_alone(callers):
    gc.set_threshold(callers)
    with seldom_collected():
        assert gc.get_threshold()[0] == callers


def test_runs_that_overlap_in_two_threads_leave_the_callers_threshold():
    gc.set_threshold(123)
    first = seldom_collected()
    second = seldom_collected()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert gc.get_threshold()[0] == 123
