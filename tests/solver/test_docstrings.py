"""The examples in the public docstrings run, and give what they show."""

import doctest
import sys

import pytest

from fair_curves import solver

NAMES = [
    "fit",
    "fit_many",
    "relax",
    "space_evenly",
    "fair_through",
    "Fair",
    "Strain",
    "Variation",
    "Energy",
    "PH",
    "GC2",
]


@pytest.mark.parametrize("name", NAMES)
def test_the_example_holds(name):
    documented = getattr(solver, name)
    names = dict(vars(sys.modules[documented.__module__]))
    example = doctest.DocTestParser().get_doctest(documented.__doc__, names, name, None, None)
    results = doctest.DocTestRunner().run(example)
    assert results.attempted
    assert not results.failed
