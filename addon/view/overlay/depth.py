"""Changes how deep the overlay seems to lie in the scene, and leaves its place on screen alone."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

import gpu
from mathutils import Vector

_matrix: Any = gpu.matrix  # Blender's type stubs give its functions no results

# Curves that are drawn over the scene still hide each other: their depths are squeezed into this share of the
# depth range, at its near end.
DEPTH_SHARE = 0.05
FRONT = -0.99999
MOST_NEARER = 0.5  # as a share of the distance from the eye


class Extent(NamedTuple):
    """Of the curves' bounding box."""

    middle: Vector
    size: float

    def distance(self) -> float:
        """From the eye to the middle."""
        return -(_matrix.get_model_view_matrix() @ self.middle).z


def foremost() -> AbstractContextManager[None]:
    return _depth_row(FRONT * _matrix.get_projection_matrix()[3])


def in_front(extent: Extent, gap: float) -> AbstractContextManager[None]:
    """Moves the depths in and around `extent` to the front, and then back by `gap` times its size."""
    projection, centre, size = _matrix.get_projection_matrix(), extent.distance(), extent.size
    near, far = centre - size, centre + size
    if projection[3][3]:  # orthographic: the depth is linear in z
        slope = DEPTH_SHARE / size
        return _depth_row((0, 0, -slope, -1 + slope * (gap * size - near)))
    # Perspective: it is linear in 1 / z.
    near = max(near, projection[2][3] / (projection[2][2] - 1), far * 1e-3)
    slope = 2 * DEPTH_SHARE * near
    return _depth_row((0, 0, 1 - 2 * DEPTH_SHARE, -slope * (1 - gap * min(1, size / max(centre, near)))))


def nearer(extent: Extent, distance: float) -> AbstractContextManager[None]:
    """Brings what lies within `extent` toward the eye, by about that distance or more."""
    projection, centre, size = _matrix.get_projection_matrix(), extent.distance(), extent.size
    *_, slope, offset = projection[2]
    if projection[3][3]:
        return _depth_row((0, 0, slope, offset + slope * distance))
    # In perspective, a matrix can only take a share off every distance. The nearest part decides how much.
    share = distance / (max(centre - size / 2, size / 4) + distance / MOST_NEARER)
    return _depth_row((0, 0, slope, offset / (1 - share)))


@contextmanager
def _depth_row(row: Any) -> Iterator[None]:
    projection = _matrix.get_projection_matrix()
    projection[2] = row
    with _matrix.push_pop_projection():
        _matrix.load_projection_matrix(projection)
        yield
