import numpy as np
import pytest

from fair_curves.solver.numerics.banded import solve_banded
from fair_curves.solver.numerics.layout import Layout
from fair_curves.solver.numerics.tridiagonal import solve_tridiagonal


def layout_of(rng, least, most=60):
    counts = rng.integers(least, most, rng.integers(1, 8))
    return Layout(counts, rng.random(len(counts)) < 0.5)


@pytest.mark.parametrize("seed", range(12))
def test_tridiagonal_against_a_full_solve(seed):
    rng = np.random.default_rng(seed)
    layout = layout_of(rng, 2)
    (lower, upper), right = rng.uniform(-0.49, 0.49, (2, layout.size)), rng.normal(size=(3, layout.size))
    matrix, rows = np.eye(layout.size), np.arange(layout.size)
    matrix[rows, layout.previous] += lower * ~layout.mask(layout.starts)
    matrix[rows, layout.next] += upper * layout.is_span
    np.testing.assert_allclose(
        solve_tridiagonal(layout, lower, upper, right), np.linalg.solve(matrix, right.T).T, atol=1e-11
    )


@pytest.mark.parametrize("most", [12, 60, 200])
@pytest.mark.parametrize("seed", range(12))
def test_banded_against_a_full_solve(seed, most):
    rng = np.random.default_rng(seed)
    layout = layout_of(rng, 1, most)
    bands, right = rng.uniform(-1, 1, (4, layout.size)), rng.normal(size=(3, layout.size))
    bands[0] += 8
    matrix, rows, columns = np.diag(bands[0]), np.arange(layout.size), np.arange(layout.size)
    for band in bands[1:]:
        columns = layout.next[columns]
        matrix[rows, columns] += band
        matrix[columns, rows] += band
    np.testing.assert_allclose(
        solve_banded(layout, bands, right), np.linalg.solve(matrix, right.T).T, atol=1e-11
    )


@pytest.mark.parametrize("size", [49, 700, 6001, 9 * 700 + 8, 9 * 7000])
@pytest.mark.parametrize("closed", [False, True])
def test_long_and_strongly_coupled_systems_leave_no_residual(size, closed):
    rng, layout = np.random.default_rng(size), Layout(np.array([7, size - 7]), np.array([not closed, closed]))
    (lower, upper), right = rng.uniform(0.47, 0.499, (2, size)), rng.normal(size=(3, size))
    lower[layout.starts] = upper[layout.ends] = 0
    x = solve_tridiagonal(layout, lower.copy(), upper.copy(), right)
    np.testing.assert_allclose(
        lower * x[:, layout.previous] + x + upper * x[:, layout.next], right, atol=1e-12
    )
