"""Direct O(n) solution of tridiagonal systems, plain and cyclic, for all paths at once."""

from __future__ import annotations

import numpy as np

from ..vectors import Array
from .layout import Layout

# Each reduction squares the coupling between rows. Below this it no longer changes a float64.
UNCOUPLED = 1e-17
# So few rows are quicker to solve as a full matrix.
DENSE = 48
# More rows than the first of these are swept in runs of the second, which passes over memory less often. That
# is odd, as a stride of a power of two crowds the processor's cache.
LONG, RUN = 6000, 9


def solve_tridiagonal(layout: Layout, lower: Array, upper: Array, right: Array) -> Array:
    """Solves lower[i] x[i-1] + x[i] + upper[i] x[i+1] = right[:, i], wrapping round closed paths.

    There is no pivoting: the system must be diagonally dominant, or become so by scaling.
    `lower` and `upper` are overwritten.
    """
    lower[layout.starts] = upper[layout.ends] = 0
    if layout.size <= DENSE:
        return _dense(layout.previous, layout.next, lower, upper, right)
    if len(layout.starts) == len(layout.counts):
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


def _dense(previous: Array, following: Array, lower: Array, upper: Array, right: Array) -> Array:
    size = len(lower)
    matrix, rows = np.zeros(size * size), np.arange(0, size * size, size)
    matrix[rows + previous] = lower
    matrix[rows + following] += upper
    matrix[:: size + 1] += 1.0
    return np.linalg.solve(matrix.reshape(size, size), right.T).T.copy()


def _reduce(lower: Array, upper: Array, right: Array) -> Array:
    """Cyclic reduction: eliminate the odd rows, solve for the even ones, substitute back."""
    size = len(lower)
    if size <= DENSE:
        return _dense(np.arange(-1, size - 1) % size, np.arange(1, size + 1) % size, lower, upper, right)
    if size > 16 * DENSE and _uncoupled(lower[:DENSE]) and _uncoupled(lower) and _uncoupled(upper):
        return right.copy()
    if size > LONG:
        return _sweep(lower, upper, right)
    evens, odds = (size + 1) // 2, size // 2
    odd_lower, odd_upper, odd_right = lower[1::2].copy(), upper[1::2].copy(), right[:, 1::2].copy()
    back, forth = lower[2::2].copy(), upper[: 2 * odds : 2].copy()

    pivot = np.ones(evens)
    pivot[1:] -= back * odd_upper[: evens - 1]
    pivot[:odds] -= forth * odd_lower
    scale = np.divide(-1.0, pivot, out=pivot)
    even_lower, even_upper = np.zeros(evens), np.zeros(evens)
    np.multiply(back * odd_lower[: evens - 1], scale[1:], out=even_lower[1:])
    np.multiply(forth * odd_upper, scale[:odds], out=even_upper[:odds])
    even_right, pull = np.negative(right[:, ::2]), forth * odd_right
    even_right[:, :odds] += pull
    even_right[:, 1:] += np.multiply(back, odd_right[:, : evens - 1], out=pull[:, : evens - 1])
    even_right *= scale

    even = _reduce(even_lower, even_upper, even_right)
    odd_right -= np.multiply(odd_lower, even[:, :odds], out=pull)
    odd_right[:, : evens - 1] -= np.multiply(odd_upper[: evens - 1], even[:, 1:], out=pull[:, : evens - 1])
    out = np.empty(right.shape)
    out[:, ::2] = even
    out[:, 1::2] = odd_right
    return out


def _sweep(lower: Array, upper: Array, right: Array) -> Array:
    """Eliminates down all runs of rows at once, solves for the last row of each, and substitutes back.

    In `rows`, the right-hand sides are followed by the coupling to the end of the run before, and `upper`.
    """
    width, size = right.shape
    whole, rest = divmod(size, RUN)
    rows = np.empty((RUN, width + 2, whole + 1))
    rows[..., -1] = 0.0
    in_order = rows.transpose(1, 2, 0)
    for target, source in zip(in_order, (*right, lower, upper), strict=True):
        target[:-1], target[-1, :rest] = source[: size - rest].reshape(whole, RUN), source[size - rest :]

    # `first` is each run's first row, with all but the run's last unknown eliminated; that one has `weight`.
    first, weight, scratch = rows[0, :-1].copy(), rows[0, -1].copy(), np.empty((width + 1, whole + 1))
    for number in range(1, RUN):
        row, above = rows[number], rows[number - 1]
        back, row[width] = row[width].copy(), 0.0
        row[:-1] -= np.multiply(back, above[:-1], out=scratch)
        row *= 1.0 / (1.0 - back * above[-1])
        if number < RUN - 1:
            first -= np.multiply(weight, row[:-1], out=scratch)
            weight *= -row[-1]

    last, pivot = rows[-1], np.ones(whole + 1)
    pivot[:-1] -= last[-1, :-1] * first[width, 1:]
    last[:width, :-1] -= last[-1, :-1] * first[:width, 1:]
    last[-1, :-1] *= -weight[1:]
    last /= pivot
    last[:width] = _reduce(last[width], last[-1], last[:width])

    before, scratch = np.roll(last[:width], 1, axis=1), scratch[:width]
    for number in reversed(range(RUN - 1)):
        row = rows[number]
        row[:width] -= np.multiply(row[-1], rows[number + 1, :width], out=scratch)
        row[:width] -= np.multiply(row[width], before, out=scratch)
    out = np.empty((width, size))
    for target, source in zip(out, in_order, strict=False):
        target[: size - rest].reshape(whole, RUN)[:], target[size - rest :] = source[:-1], source[-1, :rest]
    return out


def _uncoupled(band: Array) -> bool:
    return abs(band).max() < UNCOUPLED
