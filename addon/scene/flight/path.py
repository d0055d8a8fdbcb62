"""The polyline that a Follow Path constraint moves along."""

from typing import Any

import bpy
import numpy as np

from ....solver.vectors import Array
from ...recipe.errors import Refusal
from .. import bulk
from ..splines import points_of
from .pacing import turns_at

# A camera judders where its path turns by more than this at a step.
_SMOOTH_TURN = np.radians(1.0)
_MOST_STEPS, _MOST_POINTS = 256, 200_000


def drawn_points(obj: Any, depsgraph: Any) -> Array:
    """(n, 3) Those of the first spline, in the object's space. A closed one ends at its start again."""
    if not obj.data.splines or len(points_of(obj.data.splines[0])) < 2:
        raise Refusal(f"{obj.name} has no spline of two or more points to fly along")
    evaluated = obj.evaluated_get(depsgraph)
    bare = evaluated.to_curve(depsgraph, apply_modifiers=True).copy()
    evaluated.to_curve_clear()
    holder = bpy.data.objects.new("Path", bare)
    try:
        for spline in list(bare.splines)[1:]:
            bare.splines.remove(spline)
        bare.dimensions, bare.bevel_mode, bare.bevel_object = "3D", "ROUND", None
        bare.bevel_depth = bare.extrude = bare.offset = 0
        points = bulk.get(holder.to_mesh().vertices, "co", width=3).astype(float)
    finally:
        bpy.data.objects.remove(holder)
        bpy.data.curves.remove(bare)
    if obj.data.splines[0].use_cyclic_u:
        points = np.vstack([points, points[:1]])
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)][: len(points)]]
    if len(points) < 2 or not np.isfinite(points).all():
        raise Refusal(f"The first spline of {obj.name} has no length to fly along")
    return points


def steps_wanted(spline: Any, points: Array) -> int:
    """The resolution at which the spline, now drawn through these points, would not make a camera judder."""
    if spline.type == "POLY" or len(points) < 3:
        return spline.resolution_u
    # The few largest turns are corners, which no resolution rounds.
    finer = np.quantile(turns_at(points), 0.9) / _SMOOTH_TURN
    most = min(_MOST_STEPS, spline.resolution_u * _MOST_POINTS // len(points))
    return max(spline.resolution_u, min(int(np.ceil(finer * spline.resolution_u)), most))
