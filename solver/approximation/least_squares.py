"""The least-squares control points of B-splines, for given knots and samples."""

from __future__ import annotations

import numpy as np

from ..numerics.banded import Banded
from ..vectors import Array, pick
from .knots import Knots

# Bending costs so little that it moves the curve by about this share of the tolerance. It decides only what
# the samples leave open.
STIFFNESS = 0.02
# Every control point resists a move by this share of its own weight, so that no system is singular.
DAMPING = 1e-14

_POWERS = np.add.outer(np.arange(4), np.arange(4))
# The squares of half the second derivative at the two ends of a span, in terms of its coefficients.
_BENDING = np.outer([0, 0, 1, 0], [0, 0, 1, 0]) + np.outer([0, 0, 1, 3], [0, 0, 1, 3])
_DAMPED = 1 + DAMPING * np.eye(4)


def power_sums(counts: Array, t: Array, points: Array, weights: Array) -> Array:
    """For spans of `counts` samples, the sums of w tᵏ to k = 6, beside those of w tᵏ p to 3: (m, 7, 4)."""
    filled = counts.nonzero()[0]
    firsts, terms, sums = (
        (counts.cumsum() - counts)[filled],
        np.empty((4, len(t))),
        np.zeros((len(counts), 7, 4)),
    )
    terms[0] = weights
    np.multiply(points, weights, out=terms[1:])
    for power in range(7):
        if power:
            terms = terms[: 4 if power < 4 else 1]
            terms *= t
        sums[filled, power, : len(terms)] = np.add.reduceat(terms, firsts, axis=1).T
    return sums


class NormalEquations:
    """The normal equations for the `free` control points, over the `spans` that those shape."""

    def __init__(self, knots: Knots, free: Array, tolerance: Array) -> None:
        self.knots, self.free = knots, free
        self.spans = spans = (free[knots.controls].any(axis=0) & knots.is_span).nonzero()[0]
        self._controls, self._basis = pick(knots.controls, spans).T, knots.basis(spans)
        stiffness = STIFFNESS * np.minimum(tolerance[knots.layout.path[spans]] / knots.steps[spans], 1)
        self._bending = stiffness[:, None, None] * _BENDING

        # A held point has no terms, and lends their place to a free one of the same span.
        is_free, unknown = free[self._controls], (free.cumsum() - 1)[self._controls]
        unknown = np.where(is_free, unknown, (unknown * is_free).max(axis=1, keepdims=True))
        self._moving = self._basis * is_free[:, None]
        self._transposed = self._moving.swapaxes(1, 2).copy()
        self._cells = (3 * unknown[..., None] + np.arange(3)).ravel()
        self._system = Banded(knots.layout.keep(free), unknown[:, :, None], unknown[:, None])

    def powers(self, control: Array) -> Array:
        """Each span's coefficients, by rising powers of its parameter: (m, 4, 3)."""
        return self._basis @ control.take(self._controls, axis=0)

    def solve(self, control: Array, sums: Array) -> None:
        """Moves the free control points, which are rows, to their best places."""
        moments = sums[:, _POWERS, 0] + self._bending
        pulls = self._transposed @ (sums[:, :4, 1:] - moments @ self.powers(control))
        right = np.bincount(self._cells, pulls.ravel()).reshape(-1, 3)
        control[self.free] += self._system.solve(self._transposed @ moments @ self._moving * _DAMPED, right)
