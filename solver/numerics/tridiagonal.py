"""Direct O(n) solution of tridiagonal systems, plain and cyclic, for all paths at once."""

from __future__ import annotations

import numpy as np

from ..vectors import Array
from .layout import Layout

# Each reduction squares the coupling between rows. Below this it no longer changes a float64.
UNCOUPLED = 1e-17
# So few rows are quicker to solve as a full matrix.
DENSE = 40


def solve_tridiagonal(layout: Layout, lower: Array, upper: Array, right: Array) -> Array:
    """Solves lower[i] x[i-1] + x[i] + upper[i] x[i+1] = right[:, i], wrapping round closed paths.

    There is no pivoting: the system must be diagonally dominant, or become so by scaling.
    `lower` and `upper` are overwritten.
    """
    lower[layout.starts] = upper[layout.ends] = 0
    if not layout.closed.any():
        return _reduce(lower, upper, right)

    # Cut each ring at its first unknown, and carry that unknown as one more right-hand side.
    rings = layout.closed & (layout.counts > 1)
    seam, last = layout.first[rings], layout.last[rings]
    before, after = lower[seam], upper[seam]
    column = np.zeros((1, layout.size))
    column[0, last] = -upper[last]
    column[0, seam] = 1
    lower[layout.first] = upper[layout.last] = upper[seam] = 0
    sides = np.concatenate([right, column])
    sides[:-1, seam] = 0
    solved = _reduce(lower, upper, sides)
    coupled = before * solved[:, last] + after * solved[:, seam + 1]
    at_seam = np.zeros((len(right), len(rings)))
    at_seam[:, rings] = (right[:, seam] - coupled[:-1]) / (1 + coupled[-1])
    return solved[:-1] + solved[-1] * layout.spread(at_seam)


def _reduce(lower: Array, upper: Array, right: Array) -> Array:
    """Cyclic reduction: eliminate the odd rows, solve for the even ones, substitute back."""
    size = len(lower)
    if size <= DENSE:
        matrix = np.eye(size)
        matrix.flat[size :: size + 1], matrix.flat[1 :: size + 1] = lower[1:], upper[:-1]
        return np.linalg.solve(matrix, right.T).T.copy()
    if size > 16 * DENSE and max(abs(lower).max(), abs(upper).max()) < UNCOUPLED:
        return right.copy()
    evens, odds = (size + 1) // 2, size // 2
    odd_lower, odd_upper, odd_right = lower[1::2].copy(), upper[1::2].copy(), right[:, 1::2].copy()
    back, forth = lower[2::2].copy(), upper[: 2 * odds : 2].copy()

    pivot = np.ones(evens)
    pivot[1:] -= back * odd_upper[: evens - 1]
    pivot[:odds] -= forth * odd_lower
    scale = -1 / pivot
    even_lower, even_upper = np.zeros(evens), np.zeros(evens)
    even_lower[1:] = back * odd_lower[: evens - 1] * scale[1:]
    even_upper[:odds] = forth * odd_upper * scale[:odds]
    even_right = -right[:, ::2]
    even_right[:, 1:] += back * odd_right[:, : evens - 1]
    even_right[:, :odds] += forth * odd_right
    even_right *= scale

    even = _reduce(even_lower, even_upper, even_right)
    odd_right -= odd_lower * even[:, :odds]
    odd_right[:, : evens - 1] -= odd_upper[: evens - 1] * even[:, 1:]
    out = np.empty(right.shape)
    out[:, ::2] = even
    out[:, 1::2] = odd_right
    return out
