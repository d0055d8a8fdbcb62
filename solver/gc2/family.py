"""Cubic B-splines that match position, tangent and curvature at both ends of a span.

A span has five control points and one inner knot z. Once the middle point is placed, the curvatures fix
the two handles: their squared lengths are z · `loads[0]` and (1 − z) · `loads[1]`, and each load is an affine
function of that point. Everything here is on a unit chord that starts at the origin.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import bezier, measures
from ..search import descend
from ..vectors import TINY, Array, cross, dot, pick
from ..verdicts import cusps

# A knot nearer an end saves a little more energy, by shedding that end's curvature in a rush.
KNOTS = (0.3, 0.5, 0.7)
# The middle point moves by about this share of its room while the search feels its way.
PROBE = 0.08
# Energy that changes by less than this share over such a move is flat, and rounding would steer the search.
FLAT = 1e-3
# A gain in energy below this share is rounding, and two gains this close are a tie.
CLEAR = 1e-7
# Where the rough and the fine rule differ by more than this share, neither is trusted.
DOUBTFUL = 0.02


def _gauss(count: int) -> tuple[Array, Array, Array]:
    """Weights, and the matrices that take a quadratic's control points to its values and its slopes."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    t = (nodes + 1) / 2
    return weights / 2, bezier.basis(2, t).T, 2 * np.array([t - 1, 1 - 2 * t, t]).T


ROUGH, FINE = _gauss(4), _gauss(10)


class Family(NamedTuple):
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

    def take(self, which: Array) -> Family:
        return Family(*(pick(column, which) for column in self))

    def where(self, mask: Array, other: Family) -> Family:
        return Family(*(np.where(mask, mine, theirs) for mine, theirs in zip(self, other, strict=True)))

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


def family_of_cubic(leaving: Array, arriving: Array, chord: Array, handles: Array) -> Family:
    """The splines with a cubic's own end curvatures.

    Each cuts corners off the cubic's polygon, and so keeps its shape.
    x is the slide, and x = z gives the cubic itself.
    """
    inner, squares, zero = leaving * handles[0], handles**2, 0 * handles[0]
    loads, slopes = np.array([zero, squares[1]]), np.array([squares[0], -squares[1]])
    return Family(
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


def exact_bending(parts: Array) -> Array:
    """Of spans in several cubics, shaped (4, 3, parts, m). Infinite where one has a cusp."""
    control = parts.reshape(4, 3, -1)
    return np.where(cusps(control), np.inf, measures.bending(control)).reshape(parts.shape[2:]).sum(axis=0)


def least_bending(
    family: Family, knot: Array, x: Array, free_knot: bool, free_x: Array, steps: int, worth: float = CLEAR
) -> tuple[Array, Array]:
    """A knot and an x that bend less than the given ones, or else those. Only the free ones move.

    A knot off the middle must save the share `worth`.
    """
    room = family.high - family.low
    limits = family.low, family.high
    tried = []
    for trial in KNOTS if free_knot else (knot,):
        # The middle point follows the knot, along the valley in which the curve hardly changes.
        moved = np.clip(
            x + free_x * (trial - knot) * np.minimum(room, 1),
            family.low + room / 100,
            family.high - room / 100,
        )
        moved = np.where(free_x & (trial != knot), moved, x)
        value = family.bending(trial, moved)
        for step in range(steps if free_x.any() else 0):
            probe = free_x * np.minimum(room, 1) * PROBE / 2**step
            there, lower = descend(
                lambda at, z=trial: family.bending(z, at), moved, value, probe, limits, FLAT / 4**step
            )
            moved, value = np.where(free_x, there, x), np.where(free_x, lower, value)
        tried.append(np.array([trial + 0 * x, moved, value]))
    best = tried[len(tried) // 2]
    if free_knot:
        early, late = tried[0], tried[-1]
        outer = np.where(early[2] < late[2], early, late)
        # A symmetric span has two best knots, and must not let rounding choose.
        clear = (
            np.minimum(best[2] * (1 - worth) - outer[2], abs(early[2] - late[2]) - CLEAR * best[2]) > 1e-14
        )
        best = np.where(clear, outer, best)
    before, after = family.bending(knot, x, FINE), family.bending(best[0], best[1], FINE)
    # A span with a sharp tip is too much for a fixed rule.
    sharp = np.flatnonzero(abs(after - best[2]) > DOUBTFUL * after + 1e-14)
    if len(sharp):
        part = family.take(sharp)
        before[sharp] = exact_bending(part.cubics(knot[sharp], x[sharp]))
        after[sharp] = exact_bending(part.cubics(best[0, sharp], best[1, sharp]))
    better = after < before * (1 - CLEAR) - 1e-14
    return np.where(better, best[0], knot), np.where(better, best[1], x)
