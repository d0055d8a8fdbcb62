import pytest

from fair_curves.solver.schemes import SCHEMES


@pytest.fixture(params=SCHEMES, ids=lambda scheme: scheme.__name__)
def scheme(request):
    """Each scheme at its defaults."""
    return request.param()
