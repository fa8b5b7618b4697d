import doctest

from smokelens import equations


def test_the_worked_examples_in_the_docstrings():
    outcome = doctest.testmod(equations)
    assert outcome.attempted >= 9
    assert outcome.failed == 0
