"""Banded systems cut into short windows, which are all factored at once, a row at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..numerics.layout import Layout, positions
from ..vectors import Array, pick

# Long enough to hold the widest lump that is looked for, and a strand of hair whole.
WINDOW = 64
REACH = 3  # each slot is coupled to this many on either side


class WindowedSystem:
    """The system I + strength × bands, with `bands` as `solve_banded` takes them.

    The couplings from one window to the next, and round the seam of a closed path, are left out. Rows are
    stored by their place in the window, longest window first, so that each step works on one slice.
    """

    def __init__(self, layout: Layout, bands: Array, right: Array) -> None:
        parts = -(-layout.counts // WINDOW)
        path = np.repeat(np.arange(len(parts)), parts)
        starts = layout.first[path] + positions(parts) * layout.counts[path] // parts[path]
        sizes = np.diff(starts, append=layout.size)
        order = np.argsort(-sizes, kind="stable")
        alive = np.cumsum(np.bincount(sizes)[::-1])[-2::-1]
        self._path = path[order]
        self._slots = starts[order][positions(alive)] + np.repeat(np.arange(len(alive)), alive)
        self._rows = [slice(*pair) for pair in pairwise([0, *np.cumsum(alive).tolist()])]
        self._bands, self._right = pick(bands, self._slots), pick(right, self._slots)

    def misfit(self, strength: Array) -> tuple[Array, Array]:
        """For each path: right · solution, and the log of the determinant."""
        squares, logs = np.zeros((2, len(self._path)))
        for pivot, _, rest in self._eliminate(strength):
            squares[: len(pivot)] += (rest * rest).sum(axis=0) / pivot
            logs[: len(pivot)] += np.log(pivot)
        return np.bincount(self._path, squares), np.bincount(self._path, logs)

    def solve(self, strength: Array) -> Array:
        """Exact for the open paths that fit in one window."""
        later: list[Array] = []
        for pivot, factors, rest in reversed(list(self._eliminate(strength))):
            row = np.divide(rest, pivot)
            for factor, known in zip(factors, later[: -REACH - 1 : -1], strict=False):
                size = known.shape[1]
                row[:, :size] -= factor[:size] * known
            later.append(row)
        solved = np.empty(self._right.shape)
        solved[:, self._slots] = np.concatenate(later[::-1], axis=1)
        return solved

    def _eliminate(self, strength: Array) -> Iterator[tuple[Array, Array, Array]]:
        """L D Lᵀ, row by row: the pivot, the column of L below it, and the right side after substitution."""
        strength = strength[self._path]
        earlier: list[tuple[Array, Array, Array]] = []
        for row in self._rows:
            size = row.stop - row.start
            column = np.multiply(strength[:size], self._bands[:, row])
            rest = self._right[:, row].copy()
            column[0] += 1
            for back, (factors, below, known) in enumerate(earlier):
                column[: REACH - back] -= factors[back, :size] * below[back:, :size]
                rest -= factors[back, :size] * known[:, :size]
            factors = column[1:] / column[0]
            earlier = [(factors, column[1:], rest), *earlier[: REACH - 1]]
            yield column[0], factors, rest
