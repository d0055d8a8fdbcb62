"""Direct O(n) solution of positive definite systems that couple each slot to three on either side."""

from __future__ import annotations

import numpy as np

from ..vectors import Array
from .layout import Layout, positions

# Folding a ring, so that its two ends lie side by side, doubles the width of its band.
WIDTH = 6


def solve_banded(layout: Layout, bands: Array, right: Array) -> Array:
    """`bands[k, i]` couples slot i to the k-th after it round its ring. `right` is shaped (3, n)."""
    within, counts = positions(layout.counts), layout.spread(layout.counts)
    rank = layout.spread(layout.first) + np.minimum(2 * within, 2 * (counts - within) - 1)
    count = -(-layout.size // WIDTH)
    rows, columns, other = [rank], [rank], rank
    for _ in range(3):
        other = layout.ahead(other)
        rows += [rank, other]
        columns += [other, rank]
    row, column = np.concatenate(rows), np.concatenate(columns)
    cell = row * 3 * WIDTH + column - (row // WIDTH - 1) * WIDTH
    matrix = np.bincount(cell, bands[[0, 1, 1, 2, 2, 3, 3]].ravel(), count * 3 * WIDTH**2).reshape(
        -1, 3 * WIDTH
    )
    spare = np.arange(layout.size, count * WIDTH)
    matrix[spare, WIDTH + spare % WIDTH] = 1
    sides = np.zeros((count * WIDTH, len(right)))
    sides[rank] = right.T
    solved = _reduce(np.concatenate([matrix, sides], axis=1).reshape(count, WIDTH, -1))
    return solved.reshape(-1, len(right))[rank].T


def _reduce(rows: Array) -> Array:
    """Cyclic reduction of block rows, each of which holds [lower, diagonal, upper, right] side by side."""
    lower, diagonal, upper, right = (slice(k * WIDTH, (k + 1) * WIDTH if k < 3 else None) for k in range(4))
    if len(rows) == 1:
        return np.linalg.solve(rows[..., diagonal], rows[..., right])
    odd, even = np.linalg.inv(rows[1::2, :, diagonal]) @ rows[1::2], rows[::2].copy()
    back, forth = even[1:, :, lower] @ odd[: len(even) - 1], even[: len(odd), :, upper] @ odd
    for own, product, outer, inner in (
        (even[1:], back, lower, upper),
        (even[: len(odd)], forth, upper, lower),
    ):
        own[..., outer] = -product[..., outer]
        own[..., diagonal] -= product[..., inner]
        own[..., right] -= product[..., right]
    solved = np.empty(rows[..., right].shape)
    solved[::2] = known = _reduce(even)
    solved[1::2] = odd[..., right] - odd[..., lower] @ known[: len(odd)]
    solved[1:-1:2] -= odd[: len(even) - 1, :, upper] @ known[1:]
    return solved
