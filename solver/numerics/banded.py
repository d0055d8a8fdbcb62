"""Direct O(n) solution of positive definite systems that couple each slot to a few on either side."""

from __future__ import annotations

import numpy as np

from ..vectors import Array
from .layout import Layout, positions

# Folding a ring, so that its two ends lie side by side, doubles the width of its band.
WIDTH = 6
# Full matrices, one for each ring, are the quicker while they have this many cells a slot, and so many more.
FULL_CELLS, SPARE_CELLS = 32, 4096
# Cyclic reduction hands over to a full matrix at this many unknowns.
FEW_UNKNOWNS = 48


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

    def solve(self, terms: Array, right: Array, stiff: bool = False) -> Array:
        """`right`, like the result, has one row for each slot. `stiff` is for terms of very unlike sizes."""
        count, height, width = self._shape
        matrix = np.bincount(self._cells.ravel(), terms.ravel(), count * height * width)
        matrix[self._spare_cells] = 1
        sides = np.zeros((count * height, right.shape[1]))
        sides[self._rank] = right
        system = matrix.reshape(self._shape), sides.reshape(count, height, -1)
        solved = np.linalg.solve(*system) if self._full else _reduce(np.concatenate(system, axis=2), stiff)
        return solved.reshape(count * height, -1).take(self._rank, axis=0)


def solve_banded(layout: Layout, bands: Array, right: Array, stiff: bool = False) -> Array:
    """`bands[k, i]` couples slot i to the k-th after it round its ring. `right` is shaped (3, n)."""
    second = layout.next[layout.next]
    slots = np.array([np.arange(layout.size), layout.next, second, layout.next[second]])
    system = Banded(layout, slots[[0, 0, 1, 0, 2, 0, 3]], slots[[0, 1, 0, 2, 0, 3, 0]])
    return system.solve(bands[[0, 1, 1, 2, 2, 3, 3]], right.T, stiff).T


class BlockBanded:
    """A system with `size` unknowns at each slot, coupled to those of `reach` slots on either side."""

    def __init__(self, layout: Layout, size: int, reach: int) -> None:
        slots, rings = np.arange(layout.size), layout.closed.any()
        rank = slots
        if rings:
            within = positions(layout.counts)
            folded = np.minimum(2 * within, 2 * (layout.spread(layout.counts) - within) - 1)
            rank = np.where(layout.spread(layout.closed), slots - within + folded, slots)
        self._width = width = size * reach * (2 if rings else 1)
        self._unknowns = rank * size + np.arange(size)[:, None]
        self._count = -(-layout.size * size // width)

        # Past the end of an open path the terms are zero, and any cell will do for them.
        ahead, others = np.where(layout.is_span, layout.next, slots), [slots]
        for _ in range(reach):
            others.append(ahead[others[-1]])
        rows = self._unknowns[None, :, None]
        columns = self._unknowns[:, np.array(others)].swapaxes(0, 1)[:, None]
        self._cells = np.concatenate([self._cell(rows, columns), self._cell(columns[1:], rows)]).ravel()

    def _cell(self, rows: Array, columns: Array) -> Array:
        return rows * (3 * self._width + 1) - (rows // self._width - 1) * self._width + columns

    def solve(self, bands: Array, right: Array) -> Array:
        """`bands[k, a, b, i]` couples unknown a of slot i to unknown b of the k-th slot after it.

        `right`, like the result, is shaped (size, n).
        """
        width, total = self._width, self._count * self._width
        terms = np.concatenate([bands, bands[1:]]).ravel()
        rows = np.bincount(self._cells, terms, total * (3 * width + 1))
        spare = np.arange(right.size, total)
        rows[self._cell(spare, spare)] = 1
        rows = rows.reshape(total, -1)
        rows[self._unknowns, -1] = right
        return _reduce(rows.reshape(self._count, width, -1), stiff=True).ravel()[self._unknowns]


def _full(rows: Array) -> Array:
    count, width = rows.shape[:2]
    matrix, index = np.zeros((count, count + 2, width, width)), np.arange(count)[:, None]
    matrix[index, index + np.arange(3)] = (
        rows[..., : 3 * width].reshape(count, width, 3, width).swapaxes(1, 2)
    )
    matrix = matrix[:, 1:-1].swapaxes(1, 2).reshape(count * width, -1)
    return np.linalg.solve(matrix, rows[..., 3 * width :].reshape(count * width, -1)).reshape(
        count, width, -1
    )


def _reduce(rows: Array, stiff: bool) -> Array:
    """Cyclic reduction of block rows, each of which holds [lower, diagonal, upper, right] side by side."""
    width = rows.shape[1]
    if len(rows) == 1 or len(rows) * width <= FEW_UNKNOWNS:
        return _full(rows)
    lower, diagonal, upper, right = (slice(k * width, (k + 1) * width if k < 3 else None) for k in range(4))
    pivots, even = rows[1::2, :, diagonal], rows[::2].copy()
    # Multiplying by an inverse is quicker, but its error goes with the square of the condition number.
    odd = np.linalg.solve(pivots, rows[1::2]) if stiff else np.linalg.inv(pivots) @ rows[1::2]
    back, forth = even[1:, :, lower] @ odd[: len(even) - 1], even[: len(odd), :, upper] @ odd
    for own, product, outer, inner in (
        (even[1:], back, lower, upper),
        (even[: len(odd)], forth, upper, lower),
    ):
        own[..., outer] = -product[..., outer]
        own[..., diagonal] -= product[..., inner]
        own[..., right] -= product[..., right]
    solved = np.empty(rows[..., right].shape)
    solved[::2] = known = _reduce(even, stiff)
    solved[1::2] = odd[..., right] - odd[..., lower] @ known[: len(odd)]
    solved[1:-1:2] -= odd[: len(even) - 1, :, upper] @ known[1:]
    return solved
