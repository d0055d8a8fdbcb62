"""Reads a curve object as the cross-section that Blender sweeps."""

from typing import Any

import numpy as np

from ...solver.vectors import Array
from ..recipe.errors import Refusal
from . import bulk
from .splines import points_of

# A profile that spreads less than this share of its depth over its own X and Y is seen edge-on.
_EDGE_ON = 1e-3


def read_profile(obj: Any) -> Array:
    """Its drawn points, to the right and up, shaped (n, 2): their own X and Y, times the object's scale.

    Raises `Refusal` for an object that Blender would sweep as nothing, or would flatten to a line.
    """
    what = f"The profile '{obj.name}'"
    if obj.type != "CURVE":
        raise Refusal(f"{what} is not a curve object")
    curve = obj.data
    if not any(len(points_of(spline)) > 1 for spline in curve.splines):
        raise Refusal(f"{what} is empty: it needs a spline of two or more points")
    if curve.extrude or curve.bevel_depth or (curve.bevel_mode == "OBJECT" and curve.bevel_object):
        raise Refusal(
            f"{what} has a bevel or an extrusion of its own, so Blender cannot sweep it. Remove that"
        )
    mesh = obj.to_mesh()
    try:
        points = bulk.get(mesh.vertices, "co", width=3).astype(float) if mesh else np.zeros((0, 3))
    finally:
        obj.to_mesh_clear()
    points *= obj.scale
    if not (len(points) and np.isfinite(points).all() and np.ptp(points, axis=0).any()):
        raise Refusal(f"{what} is empty: it has no size")
    width, height, depth = np.ptp(points, axis=0)
    if min(width, height) < _EDGE_ON * depth:
        raise Refusal(f"{what} must be drawn in its own XY plane, as seen from the top. Turn it in Edit Mode")
    return points[:, :2]
