"""Which way is up along a curve, as Blender draws it."""

from typing import Any

import numpy as np

from ....solver.toolkit import Layout, rolled
from ....solver.vectors import TINY, Array, norm, unit
from ...recipe.control_points.tessellation import QUARTER, Tessellation
from ...recipe.geometry import transformed
from ...scene import bulk, nurbs
from ...scene.record import is_ribbon
from .local_splines import LocalSplines

MOST_UP_VECTORS = 80  # along a spline, if it is drawn through that many points


def up_vectors_of(obj: Any, curve: Any, local: LocalSplines) -> Array:
    """Places and unit vectors in world space, shaped (n, 2, 3). On one of our ribbons, the faces' normals."""
    every, layout = list(curve.splines), Layout(local.counts, local.closed)
    splines = [every[index] for index in local.splines.tolist()]
    if splines[0].type == "BEZIER":
        tilt = bulk.gather([spline.bezier_points for spline in splines], "tilt")
        tilts = tilt[layout.spread(layout.joints().first)[:, None] + local.spans.controls]
    else:  # tilt is blended as a coordinate is
        tilts = np.concatenate(
            [nurbs.spans_of(each, bulk.get(each.points, "tilt")[:, None]).segments for each in splines]
        )[..., 0]
    return _drawn_ups(obj, local.spans.segments, tilts, layout, splines)


def _drawn_ups(obj: Any, segments: Array, tilts: Array, layout: Layout, splines: list[Any]) -> Array:
    """`tilts` holds each segment's tilt as Bézier coefficients of any degree."""
    curve, resolution = obj.data, np.array([spline.resolution_u for spline in splines])
    drawn = Tessellation(segments, layout, resolution, splines[0].type == "NURBS")
    tilt = tilts[drawn.segment].T
    while len(tilt) > 1:
        tilt = tilt[:-1] + drawn.t * np.diff(tilt, axis=0)
    is_flat = curve.dimensions == "2D"
    normals = drawn.normals("Z_UP" if is_flat else curve.twist_mode)
    ups = rolled(normals, drawn.tangents, tilt[0] * (not is_flat) - QUARTER * is_ribbon(curve))

    own = drawn.layout
    steps = norm(own.ahead(drawn.points) - drawn.points) * own.is_span
    pin = MOST_UP_VECTORS * own.path + np.floor(
        (MOST_UP_VECTORS - 1) * own.before(steps / own.spread(own.reduce(np.add, steps) + TINY))
    )
    kept, matrix = np.diff(pin, prepend=-1) != 0, np.array(obj.matrix_world)
    return np.stack([transformed(drawn.points.T[kept], matrix), unit(matrix[:3, :3] @ ups[:, kept]).T], 1)
