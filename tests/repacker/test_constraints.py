import doctest

from repacker import constraints


def test_the_example_in_the_docstring_holds():
    assert tuple(doctest.testmod(constraints, verbose=False)) == (0, 6)
