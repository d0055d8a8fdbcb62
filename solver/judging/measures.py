"""Length, bending and curvature variation of each segment, and parameters at given lengths."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..numerics import bezier
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..vectors import TINY, Array, dot, norm, pick

# Eight Gauss points are exact for the speed of a PH quintic, which is a polynomial.
_nodes, _weights = np.polynomial.legendre.leggauss(8)
NODES, WEIGHTS = (_nodes + 1) / 2, _weights / 2
HALVES = np.concatenate([NODES / 2, (1 + NODES) / 2])

LENGTH_ACCURACY = 1e-11
BENDING_ACCURACY = 1e-6
# Halving ends here. Only a cusp, whose bending is infinite, gets that far; the report names it.
DEEPEST = 24
VARIATION_SAMPLES = np.linspace(0, 1, 65)
# Enough for bisection alone to reach float64 precision, should Newton's steps never hold.
ROOT_STEPS = 60


def lengths(control: Array) -> Array:
    return in_blocks(
        lambda block: _integrate(_speed, block, LENGTH_ACCURACY, 0), control, block=SAMPLED_BLOCK
    )


def bending(control: Array) -> Array:
    """The integral of squared curvature over arc length."""

    def measure(block: Array) -> Array:
        size = norm(np.diff(block, axis=0).swapaxes(0, 1)).sum(axis=0) + TINY
        return _integrate(_squared_curvature, (block - block[0]) / size, BENDING_ACCURACY, 1e-12) / size

    return in_blocks(measure, control, block=SAMPLED_BLOCK)


def variation(control: Array) -> Array:
    """The total variation of the curvature vector within each segment."""

    def measure(block: Array) -> Array:
        return norm(np.diff(curvature_samples(block, VARIATION_SAMPLES), axis=1)).sum(axis=0)

    return in_blocks(measure, control, block=SAMPLED_BLOCK)


def curvature_samples(control: Array, t: Array) -> Array:
    return bezier.curvature(*(bezier.sample(bezier.derivative(control, k), t) for k in (1, 2)))


def parameters_at(control: Array, distances: Array, totals: Array) -> Array:
    """For each segment, whose length is in `totals`, the parameter that lies its distance along it."""
    control = control - control[0]
    velocity = bezier.derivative(control)
    low, high, t = np.zeros(len(totals)), np.ones(len(totals)), distances / (totals + TINY)
    for _ in range(ROOT_STEPS):
        excess = lengths(bezier.split(control, t)[0]) - distances
        settled = abs(excess) <= 1e-13 * totals
        if settled.all():
            break
        low, high = np.where(excess < 0, t, low), np.where(excess > 0, t, high)
        newton = t - excess / (norm(bezier.value(velocity, t)) + 1e-13 * totals + TINY)
        t = np.where(settled, t, np.where((newton > low) & (newton < high), newton, (low + high) / 2))
    return t


def _speed(control: Array, t: Array) -> Array:
    return norm(bezier.sample(bezier.derivative(control), t))


def _squared_curvature(control: Array, t: Array) -> Array:
    k = curvature_samples(control, t)
    return dot(k, k) * _speed(control, t)


def _integrate(
    density: Callable[[Array, Array], Array], control: Array, accuracy: float, floor: float
) -> Array:
    """Adaptive Gauss quadrature: halve each part until halving no longer changes its integral."""
    count = control.shape[-1]
    control, owner, total = control - control[0], np.arange(count), np.zeros(count)
    whole = WEIGHTS @ density(control, NODES)
    allowed = accuracy * whole + floor
    for depth in range(DEEPEST + 1):
        halves = WEIGHTS @ density(control, HALVES).reshape(2, len(NODES), -1) / 2
        both = halves.sum(axis=0)
        rough = (abs(both - whole) > allowed[owner] + accuracy * both) & (depth < DEEPEST)
        total += np.bincount(owner, both * ~rough, count)
        if not rough.any():
            break
        rough = np.flatnonzero(rough)
        control = np.concatenate(bezier.split(pick(control, rough), 0.5), axis=-1)
        owner, whole = np.tile(owner[rough], 2), halves[:, rough].ravel()
    return total
