"""Cubic B-splines that match position, tangent and curvature at both ends of a span.

A span has five control points and one inner knot z. Once the middle point is placed, the curvatures fix
the two handles: their squared lengths are z · `loads[0]` and (1 − z) · `loads[1]`, and each load is an affine
function of that point. Everything here is on a unit chord that starts at the origin.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...numerics import bezier
from ...numerics.descent import descend
from ...vectors import TINY, Array, cross, dot, pick

# The knots to try besides the middle. One nearer an end saves a little more energy, by changing that end's
# curvature abruptly.
KNOTS = (0.3, 0.7)
# The middle point moves by about this share of its room between the samples of the search.
PROBE = 0.08
# Energy that changes by less than this share over such a move is flat, and rounding would steer the search.
FLAT = 1e-3
# A gain in energy below this share is rounding, and two gains this close are a tie.
CLEAR = 1e-7
# Where the rough and the fine rule differ by more than this share, the span has a sharp tip, and a gain
# must exceed that.
QUADRATURE_ERROR = 0.02


def _gauss(count: int) -> tuple[Array, Array, Array]:
    """Weights, and the matrices that take a quadratic's control points to its values and its slopes."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    t = (nodes + 1) / 2
    return weights / 2, bezier.basis(2, t).T, 2 * np.array([t - 1, 1 - 2 * t, t]).T


ROUGH, FINE = _gauss(4), _gauss(10)


class SplineFamily(NamedTuple):
    """The splines whose middle point is `middle` + x · `step`, for x from `low` to `high`."""

    leaving: Array  # unit tangents
    arriving: Array
    chord: Array
    middle: Array
    step: Array
    loads: Array  # (2, m), at x = 0
    slopes: Array
    low: Array
    high: Array

    def take(self, which: Array) -> SplineFamily:
        return SplineFamily(*(pick(column, which) for column in self))

    def where(self, mask: Array, other: SplineFamily) -> SplineFamily:
        return SplineFamily(*(np.where(mask, mine, theirs) for mine, theirs in zip(self, other, strict=True)))

    def legs(self, knot: Array | float, x: Array) -> tuple[Array, Array, Array, Array]:
        loads = np.maximum(self.loads + x * self.slopes, 1e-30)
        first, last = self.leaving * np.sqrt(knot * loads[0]), self.arriving * np.sqrt((1 - knot) * loads[1])
        middle = self.middle + x * self.step
        return first, middle - first, self.chord - last - middle, last

    def bending(self, knot: Array | float, x: Array, rule: tuple[Array, Array, Array] = ROUGH) -> Array:
        first, second, third, last = self.legs(knot, x)
        joint = (1 - knot) * second + knot * third
        weights, values, slopes = rule
        total = 0 * x
        for half in (first, knot * second, knot * joint), ((1 - knot) * joint, (1 - knot) * third, last):
            stacked = np.stack(half, axis=1)
            velocity, change = values @ stacked, slopes @ stacked
            squared, area = dot(velocity, velocity), cross(velocity, change)
            total += weights @ (dot(area, area) / (squared**2 * np.sqrt(squared) + TINY))
        return total / 3

    def cubics(self, knot: Array, x: Array) -> Array:
        """Both Bézier halves, shaped (4, 3, 2, m)."""
        first, second, third, last = self.legs(knot, x)
        before, after = first + knot * second, self.chord - last - (1 - knot) * third
        joint = before + knot * (after - before)
        halves = [0 * first, first, before, joint], [joint, after, self.chord - last, self.chord]
        return np.stack([np.array(half) for half in halves], axis=2)


def family_of_cubic(leaving: Array, arriving: Array, chord: Array, handles: Array) -> SplineFamily:
    """The splines with a cubic's own end curvatures.

    Each cuts corners off the cubic's polygon, and so keeps its shape.
    x is the slide, and x = z gives the cubic itself.
    """
    inner, squares, zero = leaving * handles[0], handles**2, 0 * handles[0]
    loads, slopes = np.array([zero, squares[1]]), np.array([squares[0], -squares[1]])
    return SplineFamily(
        leaving,
        arriving,
        chord,
        inner,
        chord - arriving * handles[1] - inner,
        loads,
        slopes,
        zero + 0.05,
        zero + 0.95,
    )


def least_bending(
    family: SplineFamily,
    knot: Array,
    x: Array,
    free_knot: bool,
    free_x: Array,
    steps: int,
    worth: float = 0.0,
) -> tuple[Array, Array]:
    """A knot and an x that bend less than the given ones, or else those. Only the free ones move.

    Another knot must save the share `worth`, and is tried only where moving x saved some of that.
    """
    start = family.bending(knot, x)
    best = _best_x(family, knot, x, start, free_x, steps)
    hopeful = np.flatnonzero((start - best[2] >= worth / 2 * start) | ~free_x)
    if free_knot and len(hopeful):
        part, free, middle = family.take(hopeful), free_x[hopeful], best[:, hopeful]
        room, tried = part.high - part.low, []
        for other in KNOTS:
            # The middle point follows the knot, along the valley in which the curve hardly changes.
            moved = x[hopeful] + (other - knot[hopeful]) * np.minimum(room, 1)
            moved = np.where(free, np.clip(moved, part.low + room / 100, part.high - room / 100), x[hopeful])
            tried.append(_best_x(part, other + 0 * moved, moved, part.bending(other, moved), free, steps))
        early, late = tried
        outer = np.where(early[2] < late[2], early, late)
        # A symmetric span has two best knots, and must not let rounding choose.
        lead = np.minimum(middle[2] * (1 - worth) - outer[2], abs(early[2] - late[2]))
        best[:, hopeful] = np.where(lead > CLEAR * middle[2] + 1e-14, outer, middle)

    before, after = family.bending(knot, x, FINE), family.bending(best[0], best[1], FINE)
    doubt = np.maximum(abs(after - best[2]), abs(before - start))
    better = before - after > np.where(doubt > QUADRATURE_ERROR * after, doubt, CLEAR * before) + 1e-14
    return np.where(better, best[0], knot), np.where(better, best[1], x)


def _best_x(family: SplineFamily, knot: Array, x: Array, value: Array, free: Array, steps: int) -> Array:
    """The knot, x and the bending, as three rows."""
    probe, limits = PROBE * np.minimum(family.high - family.low, 1), (family.low, family.high)
    for step in range(steps if free.any() else 0):
        there, lower = descend(
            partial(family.bending, knot), x, value, probe / 2**step, limits, FLAT / 4**step
        )
        x, value = np.where(free, there, x), np.where(free, lower, value)
    return np.array([knot, x, value])
