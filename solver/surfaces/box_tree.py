"""A bounding volume hierarchy over triangles, searched level by level for many queries at once.

The triangles are sorted along a Morton curve, and each box holds the next `WIDTH` of the level below. So the
tree needs no pointers, and is built by one sort.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..vectors import Array

WIDTH = 8
# The top level has at most this many boxes. A further level would cost more in calls than it saves.
_TOP = 32
# Boxes grow by this share of the largest coordinate, which covers the rounding of the tests against them.
_ROUNDING = 1e-12
# Where the boxes that only fill up a level lie. Its square is still finite.
_NOWHERE = 1e100
_BITS = 21


class _Level(NamedTuple):
    """Each array is shaped (3, parents, children)."""

    low: Array
    high: Array
    sample: Array  # a place on one of the box's triangles, which bounds the distance to the nearest


class BoxTree:
    def __init__(self, vertices: Array, corners: Array) -> None:
        """`vertices` is shaped (3, n), and `corners` holds the triangles' vertex indices, shaped (3, m)."""
        low, high, centres = np.empty((3, *corners.shape))
        for axis in range(3):
            a, b, c = vertices[axis].take(corners)
            low[axis], high[axis] = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
            centres[axis] = (a + b + c) / 3
        self._order = np.argsort(_morton_codes(centres))
        self._slack = _ROUNDING * max(-low.min(), high.max())
        low, high, centres = (each.take(self._order, 1) for each in (low, high, centres))
        low -= self._slack
        high += self._slack
        self._levels: list[_Level] = []
        while (count := low.shape[1]) > _TOP:
            self._levels.append(_Level(*map(_grouped, (low, high, centres))))
            firsts = np.arange(0, count, WIDTH)
            low, high = np.minimum.reduceat(low, firsts, 1), np.maximum.reduceat(high, firsts, 1)
            centres = centres.take((firsts + np.minimum(firsts + WIDTH, count)) // 2, 1)
        self._levels.append(_Level(low[:, None], high[:, None], centres[:, None]))
        self._levels.reverse()

    def near(self, points: Array, reach: Array) -> tuple[Array, Array]:
        """Pairs of a point and a triangle, sorted by point, that include each nearest within reach."""
        queries, boxes = np.arange(points.shape[1]), np.zeros(points.shape[1], int)
        bound = np.square(np.minimum(reach, _NOWHERE / 2))
        for low, high, sample in self._levels:
            at = points.take(queries, 1)[..., None]
            offsets = sample.take(boxes, 1) - at
            np.minimum.at(bound, queries, _least_in_rows(np.einsum("ijk,ijk->jk", offsets, offsets)))
            gaps = np.maximum(low.take(boxes, 1), at)
            np.minimum(gaps, high.take(boxes, 1), out=gaps)
            gaps -= at
            rows, children = (np.einsum("ijk,ijk->jk", gaps, gaps) <= bound[queries, None]).nonzero()
            queries, boxes = queries[rows], boxes[rows] * WIDTH + children
        return queries, self._order[boxes]

    def along(self, origins: Array, directions: Array, reach: Array) -> tuple[Array, Array]:
        """Pairs of a ray and a triangle, sorted by ray, that include every hit within reach."""
        queries, boxes = np.arange(origins.shape[1]), np.zeros(origins.shape[1], int)
        rates, reach = (
            1 / np.where(abs(directions) < 1e-30, 1e-30, directions),
            np.minimum(reach, _NOWHERE / 2),
        )
        for low, high, _ in self._levels:
            at, rate = origins.take(queries, 1)[..., None], rates.take(queries, 1)[..., None]
            first, second = (low.take(boxes, 1) - at) * rate, (high.take(boxes, 1) - at) * rate
            enters, leaves = np.minimum(first, second).max(axis=0), np.maximum(first, second).min(axis=0)
            rows, children = (np.maximum(enters, 0) <= np.minimum(leaves, reach[queries, None])).nonzero()
            queries, boxes = queries[rows], boxes[rows] * WIDTH + children
        return queries, self._order[boxes]

    def meeting(self, lows: Array, highs: Array) -> tuple[Array, Array]:
        """The pairs of one of the given boxes and a triangle whose own box meets it."""
        queries, boxes = np.arange(lows.shape[1]), np.zeros(lows.shape[1], int)
        for low, high, _ in self._levels:
            meets = low.take(boxes, 1) <= highs.take(queries, 1)[..., None]
            meets &= high.take(boxes, 1) >= lows.take(queries, 1)[..., None]
            rows, children = (meets[0] & meets[1] & meets[2]).nonzero()
            queries, boxes = queries[rows], boxes[rows] * WIDTH + children
        return queries, self._order[boxes]


def _least_in_rows(values: Array) -> Array:
    """`values.min(axis=1)`, which numpy is slow at for short rows."""
    return np.ascontiguousarray(values.T).min(axis=0)


def _grouped(values: Array) -> Array:
    spare = np.full((3, -values.shape[1] % WIDTH), _NOWHERE)
    return np.concatenate([values, spare], axis=1).reshape(3, -1, WIDTH)


def _morton_codes(points: Array) -> Array:
    low = points.min(axis=1, keepdims=True)
    size = float((points.max(axis=1, keepdims=True) - low).max()) or 1.0
    codes = np.zeros(points.shape[1], np.int64)
    for axis in range(3):
        bits = ((points[axis] - low[axis]) * ((2**_BITS - 1) / size)).astype(np.int64)
        for shift, mask in (
            (32, 0x1F00000000FFFF),
            (16, 0x1F0000FF0000FF),
            (8, 0x100F00F00F00F00F),
            (4, 0x10C30C30C30C30C3),
            (2, 0x1249249249249249),
        ):
            bits |= bits << shift
            bits &= mask
        codes |= bits << axis
    return codes
