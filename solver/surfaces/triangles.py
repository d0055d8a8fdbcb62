"""Point and ray tests against single triangles, many pairs at once. Vectors are shaped (3, n)."""

from __future__ import annotations

import numpy as np

from ..vectors import TINY, Array, cross, dot

# A ray may miss a triangle by this share of its size, so that none slips between two that share an edge.
_EDGE_SLACK = 1e-9
# Where the squared sine of an angle is below this, its two directions count as parallel.
_PARALLEL = 1e-14


def nearest_offsets(points: Array, a: Array, b: Array, c: Array) -> Array:
    """The vector from each point to the nearest place on its triangle, which may have no area."""
    ab, ac, ap = b - a, c - a, points - a
    bb, bc, cc, pb, pc = dot(ab, ab), dot(ab, ac), dot(ac, ac), dot(ap, ab), dot(ap, ac)
    # A place is a + v·ab + w·ac. First find the nearest on each of the three sides.
    on_ab, on_ac = _clamped(pb / (bb + TINY)), _clamped(pc / (cc + TINY))
    along_bc, side_bc = pc - pb + bb - bc, np.maximum(bb - 2 * bc + cc, 0)
    on_bc = _clamped(np.minimum(np.maximum(along_bc, 0), side_bc) / (side_bc + TINY))
    # Their squared distances, less that of a.
    to_ab, to_ac = on_ab * (on_ab * bb - 2 * pb), on_ac * (on_ac * cc - 2 * pc)
    to_bc = bb - 2 * pb + on_bc * (on_bc * side_bc - 2 * along_bc)
    first, third = to_ab <= to_ac, to_bc < np.minimum(to_ab, to_ac)
    v, w = np.where(third, 1 - on_bc, on_ab * first), np.where(third, on_bc, on_ac * ~first)

    area, inner_v, inner_w = bb * cc - bc * bc, cc * pb - bc * pc, bb * pc - bc * pb
    within = (inner_v >= 0) & (inner_w >= 0) & (inner_v + inner_w <= area) & (area > _PARALLEL * bb * cc)
    np.divide(inner_v, area, out=v, where=within)
    np.divide(inner_w, area, out=w, where=within)
    return v * ab + w * ac - ap


def ray_distances(origins: Array, directions: Array, a: Array, b: Array, c: Array) -> Array:
    """How far along each unit direction its triangle lies, from either side; infinite for a miss.

    The test is that of Möller and Trumbore.
    """
    ab, ac, ap = b - a, c - a, origins - a
    p, q = cross(directions, ac), cross(ap, ab)
    volume = dot(ab, p)
    crosses = volume * volume > _PARALLEL**2 * dot(ab, ab) * dot(ac, ac)
    scale = 1 / np.where(crosses, volume, 1)
    v, w, distance = dot(ap, p) * scale, dot(directions, q) * scale, dot(ac, q) * scale
    within = (v >= -_EDGE_SLACK) & (w >= -_EDGE_SLACK) & (v + w <= 1 + _EDGE_SLACK)
    return np.where(crosses & within & (distance >= 0), distance, np.inf)


def sweep_distances(starts: Array, segments: Array, directions: Array, corners: Array) -> Array:
    """How far each segment moves along its unit direction until it meets a side of its triangle; or infinite.

    `corners` is shaped (3 corners, 3, n).
    """
    normals, offsets = cross(segments, directions), corners - starts
    area = dot(normals, normals)
    axes = np.array([normals, cross(directions, normals), cross(normals, segments)]) / (area + TINY)
    # Each corner's height above the plane that is swept, its share of the segment, and its distance ahead.
    own = np.einsum("acn,kcn->akn", axes * (area > _PARALLEL * dot(segments, segments)), offsets)
    other = own[:, [1, 2, 0]]
    crosses = (own[0] > 0) != (other[0] > 0)
    share, distance = own[1:] + (other[1:] - own[1:]) * (own[0] / np.where(crosses, own[0] - other[0], 1))
    return np.where(crosses & (share >= 0) & (share <= 1) & (distance >= 0), distance, np.inf).min(axis=0)


def corner_weights(points: Array, a: Array, b: Array, c: Array) -> Array:
    """The barycentric coordinates of points on their triangles, shaped (3, n)."""
    up = cross(b - a, c - a)
    areas = np.array([dot(cross(q - p, points - p), up) for p, q in ((b, c), (c, a), (a, b))])
    areas = np.maximum(areas, 0) + TINY
    return areas / areas.sum(axis=0)


def _clamped(shares: Array) -> Array:
    return np.minimum(np.maximum(shares, 0), 1)
