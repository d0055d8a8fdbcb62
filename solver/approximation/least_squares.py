"""The least-squares control points of B-splines, for given knots and samples."""

from __future__ import annotations

from math import comb

import numpy as np

from ..numerics import bezier
from ..numerics.banded import solve_banded
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..vectors import Array, pick
from .knots import Knots

# Bending costs so little that it moves the curve by about this share of the tolerance. It decides only what
# the samples leave open.
STIFFNESS = 0.02

_POWERS = np.add.outer(np.arange(4), np.arange(4))
# Row k holds the k-th cubic Bernstein polynomial, by rising powers.
_BERNSTEIN = np.array(
    [[comb(3, i) * comb(i, k) * (-1) ** (i - k) if i >= k else 0 for i in range(4)] for k in range(4)]
)


def power_sums(firsts: Array, t: Array, points: Array, weights: Array) -> Array:
    """For each span, whose samples begin at `firsts`: the sums of w tᵏ to k = 6, then of w tᵏ p to k = 3."""
    sums = np.zeros((19, len(firsts)))
    filled = np.flatnonzero(np.diff(firsts, append=len(t)))
    term = weights.copy()
    for power in range(7):
        sums[power, filled] = np.add.reduceat(term, firsts[filled])
        if power < 4:
            sums[7 + 3 * power : 10 + 3 * power, filled] = np.add.reduceat(
                points * term, firsts[filled], axis=1
            )
        term *= t
    return sums


def _span_terms(sums: Array, steps: Array, tolerance: Array) -> tuple[Array, Array]:
    to_bezier = bezier.of_b_spline(np.broadcast_to(np.eye(4)[..., None], (4, 4, len(tolerance))), steps)
    basis = np.tensordot(_BERNSTEIN.T, to_bezier, 1)  # power, control point, span
    gram = np.einsum("pim,pjm->ijm", basis, np.einsum("pqm,qjm->pjm", sums[_POWERS], basis))
    stiffness = STIFFNESS * np.minimum(tolerance / steps[2], 1)
    for bend in (basis[2], basis[2] + 3 * basis[3]):  # half the second derivative, at each end
        gram += stiffness * bend[:, None] * bend
    return gram, np.einsum("pim,pcm->icm", basis, sums[7:].reshape(4, 3, -1))


class Equations:
    """The normal equations of some spans."""

    def __init__(self, knots: Knots, spans: Array, sums: Array, tolerance: Array) -> None:
        gram, pulls = in_blocks(_span_terms, sums, knots.steps_about(spans), tolerance, block=SAMPLED_BLOCK)
        self.layout = knots.layout
        self.bands, self.right = np.zeros((4, self.layout.size)), np.zeros((3, self.layout.size))
        for i, slots in enumerate(pick(knots.controls, spans)):
            self.bands[: 4 - i, slots] += gram[i, i:]
            self.right[:, slots] += pulls[i]

    def solve(self, control: Array, free: Array) -> None:
        """Moves the free control points to their best places. Needs every span that they shape."""
        kept = free.copy()
        for _ in range(3):
            kept |= self.layout.ahead(kept) | self.layout.behind(kept)
        slots = np.flatnonzero(kept)
        layout, free = self.layout.select(slots), free[slots]
        bands, right, held = pick(self.bands, slots), pick(self.right, slots), pick(control, slots) * ~free
        other = np.arange(layout.size)
        for band in bands[1:]:
            other = layout.ahead(other)
            right -= band * pick(held, other)
            right[:, other] -= band * held
            band[~(free & free[other])] = 0
        bands[0] = np.where(free, bands[0] * (1 + 1e-14), 1)
        control[:, slots] = solve_banded(layout, bands, np.where(free, right, held))
