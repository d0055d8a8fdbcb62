"""What people use today, each giving cubic Bézier segments through a path's points."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, splev, splprep

from .paths import Path
from .scores import to_polyline

Array = np.ndarray


def _ring(path: Path) -> Array:
    return np.vstack([path.points, path.points[:1]]) if path.closed else path.points


def blender_automatic(path: Path) -> Array:
    import bpy

    data: Any = bpy.data.curves.new("automatic", "CURVE")
    data.dimensions = "3D"
    spline = data.splines.new("BEZIER")
    spline.use_cyclic_u = path.closed
    points = spline.bezier_points
    points.add(len(path.points) - 1)
    points.foreach_set("co", path.points.ravel())
    for side in ("handle_left_type", "handle_right_type"):
        points.foreach_set(side, np.ones(len(points), np.int32))
    points[0].handle_left_type = "AUTO"  # unlike foreach_set, this makes Blender place every handle
    stored = np.empty((3, path.points.size), np.float32)
    for row, name in zip(stored, ("co", "handle_left", "handle_right"), strict=True):
        points.foreach_get(name, row)
    bpy.data.curves.remove(data)
    left, right = (path.points + (row - stored[0]).reshape(-1, 3) for row in stored[1:])
    ring = _ring(path)
    return np.stack(
        [ring[:-1], right[: len(ring) - 1], np.roll(left, -1, axis=0)[: len(ring) - 1], ring[1:]], axis=1
    )


def scipy_cubic(path: Path) -> Array:
    """The natural or periodic spline on chord lengths."""
    ring = _ring(path)
    steps = np.linalg.norm(np.diff(ring, axis=0), axis=1)
    knots = np.concatenate([[0], steps.cumsum()])
    slopes = CubicSpline(knots, ring, bc_type="periodic" if path.closed else "natural")(knots, 1)
    thirds = steps[:, None] / 3
    return np.stack(
        [ring[:-1], ring[:-1] + thirds * slopes[:-1], ring[1:] - thirds * slopes[1:], ring[1:]], axis=1
    )


def catmull_rom(path: Path) -> Array:
    """The centripetal one."""
    from splines import CatmullRom

    spline = CatmullRom(path.points, alpha=0.5, endconditions="closed" if path.closed else "natural")
    a, b, c, d = np.array(spline.segments).swapaxes(0, 1)  # by falling powers
    return np.stack([d, d + c / 3, d + (2 * c + b) / 3, a + b + c + d], axis=1)


def splprep_spans(path: Path, tolerance: float) -> int:
    """The fewest spans with which SciPy's smoothing spline comes within `tolerance` of every point."""
    ring, dense = _ring(path), np.linspace(0, 1, 10 * len(path.points))
    for share in np.geomspace(1, 1e-3, 50):
        spline = splprep(ring.T, s=share * len(ring) * tolerance**2, per=path.closed, quiet=2)[0]
        if to_polyline(ring, np.transpose(splev(dense, spline))).max() <= tolerance:
            return len(spline[0]) - 7
    return len(ring) - 1
