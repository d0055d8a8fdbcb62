"""Whether Bézier segments turn and twist the way that they should.

Curvature and torsion have the signs of sums, with positive weights, of the areas and volumes that the legs
of the control polygon span. So most segments pass by their polygon, and only the rest are sampled.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations
from math import comb, prod

import numpy as np

from ..vectors import Array, cross, dot, norm, pick

SAMPLES = np.linspace(0, 1, 65)
# The rounding in a volume of legs that add up to a length of one.
VOLUME_ROUNDING = 2e-17
# The turns at a span's two ends share a plane and a side when the cosine of their axes is above this.
SAME_SIDE = 1 - 2e-9


def convex_side(side_start: Array, side_end: Array) -> Array:
    """The side to which a planar span must bend throughout; zero for every other span."""
    return side_start * (dot(side_start, side_end) > SAME_SIDE)


def wrong_signs(
    legs: Array, side_start: Array, side_end: Array, side: Array, twist_sign: Array, noise: Array | float
) -> tuple[Array, Array]:
    """Masks the segments that turn wrongly, and those that twist wrongly, by more than `noise` explains.

    The sides are the axes about which a segment must turn at its start, at its end, and throughout.
    """
    count = len(legs)
    turn, twist = np.zeros((2, len(twist_sign)), bool)
    if count < 2:
        return turn, twist
    pairs = list(combinations(range(count), 2))
    areas = [cross(legs[i], legs[j]) for i, j in pairs]
    lengths = [norm(leg) for leg in legs]
    turn |= dot(areas[0], side_start) < -2 * noise * (lengths[0] + lengths[1])
    turn |= dot(areas[-1], side_end) < -2 * noise * (lengths[-2] + lengths[-1])
    if side.any():
        blurred = [
            dot(area, side) + 2 * noise * (lengths[i] + lengths[j])
            for area, (i, j) in zip(areas, pairs, strict=True)
        ]
        turn |= _ever_negative(np.array(blurred), count, 2)
    if count > 2 and twist_sign.any():
        volumes = [dot(areas[pairs.index((i, j))], legs[k]) for i, j, k in combinations(range(count), 3)]
        blur = 2 * noise * sum(norm(area) for area in areas) + VOLUME_ROUNDING * sum(lengths) ** 3
        twist = _ever_negative(np.array(volumes) * twist_sign + blur, count, 3)
    return turn, twist


def _ever_negative(terms: Array, count: int, order: int) -> Array:
    suspect = (terms < 0).any(axis=0)
    slots = np.flatnonzero(suspect)
    suspect[slots] = (_weights(count, order) @ pick(terms, slots)).min(axis=0) < 0
    return suspect


@cache
def _weights(count: int, order: int) -> Array:
    """The share, at each sample, of every `order` legs in the determinant of that many derivatives."""
    lowest, columns = comb(order, 2), []
    for chosen in combinations(range(count), order):
        size = prod(comb(count - 1, i) for i in chosen) * prod(j - i for i, j in combinations(chosen, 2))
        power = sum(chosen) - lowest
        columns.append(size * SAMPLES**power * (1 - SAMPLES) ** (order * (count - order) - power))
    return np.array(columns).T
