"""What a Bézier source's handles say about its corners, tangents and curvatures. Needs no Blender."""

import numpy as np

from ....solver.toolkit import FLOAT32_NOISE, Layout
from ....solver.vectors import Array, cross, dot, norm, unit

FREE, VECTOR, ALIGNED = 0, 2, 3  # handle types, as foreach_get and foreach_set number them

# Handles this close to one line (a sine) were meant to be smooth: imported outlines are rounded that much.
SMOOTH = 0.01


def rounding(positions: Array) -> Array:
    """How far storing each of (n, 3) points in Blender may move it."""
    return FLOAT32_NOISE * norm(positions.T)


def kinked(handles: Array, noise: Array, smooth: float = SMOOTH) -> Array:
    """Where two handles, shaped (n, 2, 3), are further from one line than `smooth` and `noise` allow."""
    incoming, outgoing = -handles[:, 0].T, handles[:, 1].T
    a, b = norm(incoming), norm(outgoing)
    bent = norm(cross(incoming, outgoing)) > smooth * a * b + 2 * noise * (a + b)
    return bent | (dot(incoming, outgoing) < 0)


def vector_corners(positions: Array, handles: Array, is_vector: Array) -> Array:
    """Points with two vector handles, or with one that the other handle does not continue."""
    return is_vector.all(axis=1) | (is_vector.any(axis=1) & kinked(handles, rounding(positions)))


def given_data(layout: Layout, points: Array, handles: Array, noise: Array) -> tuple[Array, Array, Array]:
    """The kinks, and (n, 3) tangents and curvature vectors, of Bézier splines laid end to end.

    A row is NaN where the handles do not decide it. Where the sides differ in curvature, it is their mean.
    """
    here, left, right = points.T, handles[:, 0].T, handles[:, 1].T
    has_out = layout.is_span & (norm(right) > noise)
    has_in = np.roll(layout.is_span, 1) & (norm(left) > noise)
    has_in[layout.first] = layout.closed & (norm(left) > noise)[layout.first]
    kinks = has_in & has_out & kinked(handles, noise)
    tangents = unit(np.where(has_out, right, 0) - np.where(has_in, left, 0))

    total = np.zeros_like(here)
    sides = ((has_out, right, layout.ahead(here + left)), (has_in, left, layout.behind(here + right)))
    for present, handle, far_handle in sides:
        bend = cross(tangents, far_handle - here)
        total[:, present] += 2 / 3 * bend[:, present] / dot(handle, handle)[present]
    curvatures = total / np.maximum(has_in.astype(int) + has_out, 1)
    known = (has_in | has_out) & ~kinks
    return kinks, np.where(known, tangents, np.nan).T, np.where(known, curvatures, np.nan).T
