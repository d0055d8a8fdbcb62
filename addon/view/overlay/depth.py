"""Changes how deep the overlay seems to lie in the scene, and leaves its place on screen alone."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import gpu
import numpy as np
from mathutils import Vector

from ....solver.vectors import Array

_matrix: Any = gpu.matrix  # Blender's type stubs give its functions no results

# Curves that are drawn over the scene still hide each other: their depths are squeezed into this share of the
# depth range, at its near end.
DEPTH_SHARE = 0.05
FRONT = -0.99999
MOST_NEARER = 0.5  # as a share of the distance from the eye


def foremost() -> AbstractContextManager[None]:
    return _depth_row(FRONT * _matrix.get_projection_matrix()[3])


def in_front(bounds: Array, gap: float) -> AbstractContextManager[None]:
    """Moves the depths in and around `bounds` to the front, and then back by `gap` times their size."""
    projection, (centre, size) = _matrix.get_projection_matrix(), _placed(bounds)
    near, far = centre - size, centre + size
    if projection[3][3]:  # orthographic: the depth is linear in z
        slope = DEPTH_SHARE / size
        return _depth_row((0, 0, -slope, -1 + slope * (gap * size - near)))
    # Perspective: it is linear in 1 / z.
    near = max(near, projection[2][3] / (projection[2][2] - 1), far * 1e-3)
    slope = 2 * DEPTH_SHARE * near
    return _depth_row((0, 0, 1 - 2 * DEPTH_SHARE, -slope * (1 - gap * min(1, size / max(centre, near)))))


def nearer(bounds: Array, distance: float) -> AbstractContextManager[None]:
    """Brings what lies within `bounds` toward the eye, by about that distance or more."""
    projection, (centre, size) = _matrix.get_projection_matrix(), _placed(bounds)
    *_, slope, offset = projection[2]
    if projection[3][3]:
        return _depth_row((0, 0, slope, offset + slope * distance))
    # In perspective, a matrix can only take a share off every distance. The nearest part decides how much.
    share = distance / (max(centre - size / 2, size / 4) + distance / MOST_NEARER)
    return _depth_row((0, 0, slope, offset / (1 - share)))


def _placed(bounds: Array) -> tuple[float, float]:
    """How far the middle is from the eye, and the diagonal."""
    centre = -(_matrix.get_model_view_matrix() @ Vector(bounds.mean(0))).z
    return centre, float(np.linalg.norm(bounds[1] - bounds[0]))


@contextmanager
def _depth_row(row: Any) -> Iterator[None]:
    projection = _matrix.get_projection_matrix()
    projection[2] = row
    with _matrix.push_pop_projection():
        _matrix.load_projection_matrix(projection)
        yield
