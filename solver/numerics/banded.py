"""Direct O(n) solution of positive definite systems that couple each slot to three on either side."""

from __future__ import annotations

import numpy as np

from ..vectors import Array
from .layout import Layout, positions

# Folding a ring, so that its two ends lie side by side, doubles the width of its band.
WIDTH = 6
# Full matrices, one for each ring, are the quicker while they have this many cells a slot, and so many more.
FULL_CELLS, SPARE_CELLS = 32, 4096


class Banded:
    """A system whose pattern is fixed. Its terms lie at `rows` and `columns`, and add up on repeats."""

    def __init__(self, layout: Layout, rows: Array, columns: Array) -> None:
        within, longest = positions(layout.counts), int(layout.counts.max())
        self._full = len(layout.counts) * longest**2 <= FULL_CELLS * layout.size + SPARE_CELLS
        if self._full:
            self._shape = len(layout.counts), longest, longest
            self._rank = layout.path * longest + within
            self._cells = self._rank[rows] * longest + within[columns]
        else:
            self._shape = -(-layout.size // WIDTH), WIDTH, 3 * WIDTH
            folded = np.minimum(2 * within, 2 * (layout.spread(layout.counts) - within) - 1)
            self._rank = layout.spread(layout.first) + folded
            self._cells = (self._rank * 3 * WIDTH - (self._rank // WIDTH - 1) * WIDTH)[rows] + self._rank[
                columns
            ]
        count, height, width = self._shape
        spare = np.ones(count * height, bool)
        spare[self._rank] = False
        spare = spare.nonzero()[0]
        self._spare_cells = spare * width + spare % height + (width - height) // 2

    def solve(self, terms: Array, right: Array) -> Array:
        """`right`, like the result, has one row for each slot."""
        count, height, width = self._shape
        matrix = np.bincount(self._cells.ravel(), terms.ravel(), count * height * width)
        matrix[self._spare_cells] = 1
        sides = np.zeros((count * height, right.shape[1]))
        sides[self._rank] = right
        system = matrix.reshape(self._shape), sides.reshape(count, height, -1)
        solved = np.linalg.solve(*system) if self._full else _reduce(np.concatenate(system, axis=2))
        return solved.reshape(count * height, -1).take(self._rank, axis=0)


def solve_banded(layout: Layout, bands: Array, right: Array) -> Array:
    """`bands[k, i]` couples slot i to the k-th after it round its ring. `right` is shaped (3, n)."""
    second = layout.next[layout.next]
    slots = np.array([np.arange(layout.size), layout.next, second, layout.next[second]])
    system = Banded(layout, slots[[0, 0, 1, 0, 2, 0, 3]], slots[[0, 1, 0, 2, 0, 3, 0]])
    return system.solve(bands[[0, 1, 1, 2, 2, 3, 3]], right.T).T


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
