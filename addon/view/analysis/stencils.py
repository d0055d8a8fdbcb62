"""Curvature and torsion from points far enough apart to stand clear of rounding.

A segment of a dense curve is too short to show its own bend or twist through float32. ChainPoints further
apart do show it, so the stencil widens until they do. Each width is tried behind, around and ahead of the
segment, and all three must agree, so that a straight or flat stretch is not given its neighbours' curvature.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....solver.vectors import TINY, Array, cross, dot, norm
from .chains import ChainPoints

PRECISE = 5  # a value this many times its worst-case error is not checked against a wider stencil
SPREAD = 2  # how far above the limit that narrower stencils set a wider one may read


class Stencil(NamedTuple):
    """Reads a vector from `size` points, with the most that moving them by `noise` could change it."""

    size: int
    read: Callable[[list[Array], Array], tuple[Array, Array]]


def _bend(points: list[Array], noise: Array) -> tuple[Array, Array]:
    a, b = points[1] - points[0], points[2] - points[1]
    first, second, both = norm(a), norm(b), norm(a + b)
    scale = 2 / (first * second * both + TINY)
    return cross(a, b) * scale, noise * (first + second + both + 4 * noise) * scale


def _twist(points: list[Array], noise: Array) -> tuple[Array, Array]:
    a, b, c = points[1] - points[0], points[2] - points[1], points[3] - points[2]
    ab, bc, ac = cross(a, b), cross(b, c), cross(a, c)
    first, second, middle = norm(ab), norm(bc), norm(b)
    length = norm(a) + middle + norm(c)
    # Moving a corner of a tetrahedron changes its volume in proportion to the face opposite.
    error = noise * (first + second + norm(ac + bc) + norm(ab + ac) + 8 * noise * length)
    scale = 3 * middle / (first * second * length + error * noise**2 + TINY)
    return (dot(ab, c) * scale)[None], error * scale


CURVATURE = Stencil(3, _bend)
TORSION = Stencil(4, _twist)


def estimate_from_neighbours(
    stencil: Stencil, joints: ChainPoints, slots: Array, noise: Array, limit: Array, small: Array
) -> Array:
    """A value for the segment that starts at each slot, or zero where no width shows one.

    `limit` is the most that the segment's own control points allow, and `small` is too little to look for.
    """
    layout = joints.layout
    room = np.where(layout.closed, layout.counts // 2, layout.counts - 1)[layout.path[slots]]
    found = np.zeros((3 if stencil is CURVATURE else 1, len(slots)))
    limit, stride = limit.copy(), 1
    active = np.flatnonzero(limit > small)
    while len(active := active[room[active] >= (reach := stride * (stencil.size - 1))]):
        offsets = np.array([[1 - reach], [(1 - reach) // 2], [0]])
        values, errors = stencil.read(
            joints.window(slots[active], offsets, stride, stencil.size), noise[active]
        )
        sizes = norm(values)
        possible = (sizes - errors).max(0) <= SPREAD * limit[active]
        clear = possible & (sizes > errors).all(0) & (dot(values, values[:, 1:2]) > 0).all(0)
        found[:, active[clear]] = values[:, 1, clear]
        limit[active] = np.minimum(limit[active], (sizes + errors).min(0))
        done = ~possible | (sizes > PRECISE * errors).all(0) | (limit[active] <= small[active])
        active, stride = active[~done], 2 * stride
    return found


def torsion_signs(vertices: ChainPoints, noise: Array) -> Array:
    """The sign of the path's twist in the span that leaves each vertex; zero where it prescribes none."""
    layout = vertices.layout
    twist, error = _twist(vertices.window(np.arange(layout.size), -1, 1, 4), layout.spread(noise))
    inner = ~(layout.is_end | layout.ahead(layout.is_end))
    return np.sign(twist[0]) * (inner & (np.abs(twist[0]) > error))
